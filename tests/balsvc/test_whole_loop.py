"""From a monitor's drift to a closed work order, with no reading typed, through real processes that are killed."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.fleet.test_planned_stops import DIRT, LIMITS
from tests.plant_equipment import Broker, needs_mosquitto
from tests.processes import Http, Process, balsvc, clean_environment, free_port, wait_for
from tests.receiver import receiving
from tests.sheets import FAN, fan, net, readings_of

NOW = datetime.now(UTC)
RNG = np.random.default_rng(3)


def ago(**time):
    return (NOW - timedelta(**time)).isoformat()


def message(grams, rpm=1480, **time):
    """What the simulated fan's monitor publishes."""
    vibration = FAN @ grams * (rpm / 1480) ** 3 + RNG.normal(0, 0.02, (2, 2)) @ [1, 1j]
    channels = [{"size": abs(each), "lag": np.angle(each, deg=True)} for each in vibration]
    return {"at": ago(**time), "hz": rpm / 60, "channels": channels}


def set_up(api, broker):
    """Register the fan and its monitor, with coefficients from its commissioning. Return the ids of both."""
    sheet = fan()
    job = api.call("POST", "jobs/", sheet, 201)
    api.call("POST", f"jobs/{job['id']}/close/", {"outcome": "abandoned"})
    limits = api.call("POST", "limit-sets/", LIMITS, 201)["id"]
    api.call("PATCH", f"machines/{job['machine']}/", {"limit_set": limits})
    sources = [{"amplitude": f"channels[{n}].size", "phase_deg": f"channels[{n}].lag"} for n in range(2)]
    points = [point | each for point, each in zip(sheet["setup"]["points"], sources, strict=True)]
    mapping = sheet["setup"] | {"machine": job["machine"], "rpm": "hz * 60", "time": "at", "points": points}
    made = {"name": "Rack", "url": f"mqtt://127.0.0.1:{broker.port}/fan", "mapping": mapping}
    monitor = api.call("POST", "monitors/", made | {"interval_seconds": 1, "silent_minutes": 3000}, 201)
    values = [
        {
            "plane": f"P{n + 1}",
            "point": each["point"],
            "amplitude_per_g": each["amplitude"],
            "phase_deg": each["phase_deg"],
        }
        for n in range(2)
        for each in readings_of(FAN[:, n])
    ]
    setup = sheet["setup"] | {"name": "Rack", "tach_reference": "Monitor: Rack"}
    api.call("POST", "coefficient-sets/", {"machine": sheet["machine"], "setup": setup, "coefficients": values}, 201)
    return job["machine"], monitor["id"]


@pytest.mark.long
@needs_mosquitto
def test_the_whole_loop(new_data_folder, tmp_path):
    folder, port = new_data_folder(), free_port()
    quick = {"BALSVC_SWEEP_SECONDS": "0.5", "BALSVC_LEASE_SECONDS": "8", "BALSVC_OUTBOUND_HOSTS": "127.0.0.1"}
    environment = clean_environment(folder, **quick)
    made = balsvc("token", "desk", "--organization", "Works", "--role", "manager", environment=environment)
    with (
        Broker(tmp_path) as broker,
        receiving() as receiver,
        Process(["balsvc", "serve", "--port", port], folder / "log", env=environment) as server,
    ):
        api = Http(port, made.stdout.split()[-1]).wait_until_up()
        machine, monitor = set_up(api, broker)
        events = ["balancing.due", "job.opened", "correction.ready", "job.closed"]
        secret = api.call("POST", "webhooks/", {"url": receiver.url, "events": events}, 201)["secret"]

        def until(route, condition, what):
            return wait_for(lambda: condition(now := api.call("GET", route)) and now, what)

        def stored():
            return [each["measured_at"] for each in api.call("GET", "routine-readings/?page_size=500")["results"]]

        def publish(messages, total):
            """Send them until they are stored, as a gateway with a buffer would."""
            wait_for(lambda: broker.publish("fan", *messages) or wait(total), f"{total} readings")

        def wait(total):
            with suppress(AssertionError):
                return wait_for(lambda: len(stored()) >= total, "readings", 2)

        drift = [message(DIRT * (1 - day / 60), days=day) for day in range(50, 0, -1)]
        publish(drift[:20], 20)
        broker.kill()
        until(f"monitors/{monitor}/", lambda now: now["state"] == "disconnected", "the broker to be missed")
        broker.start()
        publish(drift[:35], 35)

        with Process(["balsvc", "collect"], folder / "collect.log", env=environment) as second:
            wait_for(lambda: "collecting" in second.output, "the second collector")
            server.kill()
            broker.publish("fan", *drift[30:40])
            server.start()
            api.wait_until_up()
            publish(drift[30:45], 45)
        publish(drift[40:], 50)  # whichever collector had the lease, it has been killed once by now

        trend = until(f"machines/{machine}/trend/", lambda now: now["plan"]["action"] == "prepare", "a forecast")
        assert (trend["state"]["zone"], trend["state"]["pattern"]) == ("B", "build_up")
        site = api.call("GET", f"machines/{machine}/")["site"]
        stop = api.call("POST", "planned-stops/", {"site": site, "name": "Stop", "starts_at": ago(hours=5)}, 201)["id"]
        (job,) = api.call("POST", f"planned-stops/{stop}/open-jobs/")["jobs"]

        publish([message(1.1 * DIRT, hours=6), message(DIRT, 0, hours=5)], 51)
        until(f"planned-stops/{stop}/plan/", lambda now: now["machines"][0]["stage"] == "fixed", "the stop")
        weights = api.correction(job)["next"]["weights"]
        np.testing.assert_allclose(net(weights), -1.1 * DIRT, rtol=0.05)
        api.call("POST", f"jobs/{job}/fitted/", {"weights": weights, "fitted_at": ago(hours=4)})

        left = 1.1 * DIRT + net(weights)
        publish([message(left + 3, minutes=120), message(left, minutes=80)], 53)  # cold, and warm
        closed = until(f"jobs/{job}/", lambda now: now["status"] == "closed", "the verdict")
        wait_for(lambda: {*receiver.types()} == {*events}, "the webhooks")
        assert (closed["verdict"], closed["starts"], len(stored()), len(set(stored()))) == ("passed", 0, 53, 53)
    (told,) = [each["data"] for each in receiver.events(secret) if each["type"] == "job.closed"]
    assert (told["id"], told["verdict"], told["weights_left_on"]) == (job, "passed", closed["weights_left_on"])
    assert "Traceback" not in server.output + second.output
