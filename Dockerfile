FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 BALSVC_DATA_DIR=/data
COPY requirements/run.txt /source/requirements/
RUN pip install --no-cache-dir -r /source/requirements/run.txt
# The OPC UA library is under the LGPL, so it is left out unless it is asked for.
ARG WITH_OPCUA=
RUN [ -z "$WITH_OPCUA" ] || pip install --no-cache-dir -c /source/requirements/run.txt "asyncua>=1.1"
COPY . /source
RUN pip install --no-cache-dir --no-deps /source \
    && useradd --system --uid 10001 --no-create-home balsvc \
    && install -d -o balsvc -m 700 /data

USER balsvc
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["balsvc", "serve", "--host", "0.0.0.0"]
