"""Shows a planned stop, sends the real mulcher job through the HTTP API, and then repeats it in one shot."""

import json
import time
from collections.abc import Iterator
from http.client import HTTPConnection
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.core.management.base import CommandError

from balancing.result import Result
from balancing.wording import counted
from balsvc.demo.examples import example
from balsvc.printing import paragraph, result_text

_MACHINES_SHOWN = 2


class Client:
    def __init__(self, address: str, token: str) -> None:
        self.host = address.removeprefix("http://")
        self.headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def call(self, method: str, route: str, body: Any = None) -> Any:
        for _ in range(600):
            connection = HTTPConnection(self.host, timeout=60)
            connection.request(method, f"/api/v1/{route}", None if body is None else json.dumps(body), self.headers)
            reply = connection.getresponse()
            content = reply.read()
            connection.close()
            if reply.status >= 300:
                raise CommandError(f"{method} {route} answered {reply.status}: {content.decode()}")
            if reply.status != 202:
                return json.loads(content) if "json" in reply.getheader("Content-Type", "") else content
            time.sleep(0.05)
        raise CommandError(f"{route} was still pending after 30 s.")

    def correction(self, job: str) -> str:
        return result_text(Result.model_validate(self.call("GET", f"jobs/{job}/correction/")))


def _planned_stop(client: Client) -> Iterator[str]:
    for stop in sorted(client.call("GET", "planned-stops/")["results"], key=lambda each: each["starts_at"])[:1]:
        plan = client.call("GET", f"planned-stops/{stop['id']}/plan/")
        ready = [each for each in plan["machines"] if each["one_shot"]]
        lines = [paragraph(each["tag"], f"{each['reason']} {each['advice']}") for each in ready[:_MACHINES_SHOWN]]
        (file := settings.DATA_DIR / "kit-list.pdf").write_bytes(
            client.call("GET", f"planned-stops/{stop['id']}/kit-list/")
        )
        heading = f"== {stop['name']}: weights are ready for {counted(len(ready), 'machine')}, with no trial run =="
        yield "\n\n".join([heading, *lines, f"The whole kit list is in {file}, and under Planned stops."])


def tour(client: Client) -> Iterator[str]:
    yield from _planned_stop(client)
    sheet = example("mulcher")
    # Each tour gets a mulcher of its own, so that its first job is truly the first.
    taken = {machine["tag"] for machine in client.call("GET", "machines/?search=DEMO-MULCHER&page_size=500")["results"]}
    machine = {"site": "Workshop", "tag": f"DEMO-MULCHER-{len(taken) + 1}"}

    yield f"== A real job, sent run by run to /api/v1/jobs/ ==\n\n{paragraph('Source', sheet['note'])}"
    job = client.call("POST", "jobs/", {**sheet, "machine": machine, "runs": []})["id"]
    for run in sheet["runs"]:
        client.call("POST", f"jobs/{job}/runs/", {**run, "id": str(uuid4())})
    yield client.correction(job)
    advised = client.call("GET", f"jobs/{job}/correction/")["next"]["weights"]
    client.call("POST", f"jobs/{job}/close/", {"weights_left_on": advised})

    yield "== The same machine's next job, in one shot: its as-found run again, and no trial runs =="
    note = "A repeat for the demo, with the first job's as-found readings."
    yield client.correction(
        client.call("POST", "jobs/", {"machine": machine, "note": note, "runs": sheet["runs"][:1]})["id"]
    )
