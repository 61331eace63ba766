"""The web application, for gunicorn or any other WSGI server."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balsvc.settings")

application = get_wsgi_application()

from balsvc.database import exit_if_database_is_newer  # noqa: E402
from balsvc.memory import settle  # noqa: E402

exit_if_database_is_newer()
settle()
