"""A wrong run is mended in its own place, and that takes no start."""

from uuid import uuid4

import numpy as np
import pytest

from jobs.models import Run
from tests.cast import Caller
from tests.sheets import UNBALANCE, fan, run, totals, trials


def chained(runs):
    ids = [str(uuid4()) for _ in runs]
    return [each | {"id": id, "follows": before} for each, id, before in zip(runs, ids, [None, *ids], strict=False)]


def mistyped(sound):
    first, *others = sound["readings"]
    return sound | {"readings": [first | {"phase_deg": first["phase_deg"] + 90}, *others]}


def job_with_a_slip(member, place):
    sound = chained(trials())
    job = member.open(fan([mistyped(each) if index == place else each for index, each in enumerate(sound)]))
    return job, sound


@pytest.fixture
def registered(engineer):
    engineer.finish(fan())


@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_technician_corrects_any_run_of_their_own(registered, technician, place):
    job, sound = job_with_a_slip(technician, place)
    again = sound[place] | {"id": str(uuid4()), "replaces": sound[place]["id"]}
    for status in (201, 200):
        technician.post(f"jobs/{job}/runs/", again, status)
    sheet = technician.get(f"jobs/{job}/sheet/")
    ids = [each["id"] for each in sound]
    assert [each["id"] for each in sheet["runs"]] == [*ids[: place + 1], again["id"], *ids[place + 1 :]]
    assert [index for index, each in enumerate(sheet["runs"]) if "void" in each] == [place]
    for result in (technician.correction(job), technician.post("solve/", sheet)):
        np.testing.assert_allclose(totals(result), -UNBALANCE, rtol=1e-6)
    assert technician.get(f"jobs/{job}/")["starts"] == 3


@pytest.mark.parametrize("follows", ["id", "follows"])
def test_follows_alone_puts_a_run_in_a_void_ones_place(registered, technician, follows):
    job, sound = job_with_a_slip(technician, 1)
    technician.post(f"runs/{sound[1]['id']}/void/", {"reason": "Mistyped"})
    again = sound[1] | {"id": str(uuid4()), "follows": sound[1][follows]}
    for status in (201, 200):
        technician.post(f"jobs/{job}/runs/", again, status)
    assert technician.correction(job)["run_kinds"] == ["as_found", "void", "trial", "trial"]
    assert technician.get(f"jobs/{job}/sheet/")["runs"][2]["id"] == again["id"]
    assert technician.get(f"jobs/{job}/")["starts"] == 3


def test_a_run_that_is_repeated_after_a_void_one_is_a_start(registered, technician):
    first, spoiled = chained([run(), run((40, 0), really=(0, 0), rpm=1700)])
    job = technician.open(fan([first, spoiled]))
    technician.post(f"runs/{spoiled['id']}/void/", {"reason": "Too fast"})
    technician.create(f"jobs/{job}/runs/", run((40, 0), follows=spoiled["id"]))
    assert technician.get(f"jobs/{job}/")["starts"] == 3


def test_someone_elses_run_and_a_closed_job_take_an_engineer(registered, technician, engineer):
    job, sound = job_with_a_slip(engineer, 1)
    again = sound[1] | {"id": str(uuid4()), "replaces": sound[1]["id"]}
    assert "someone else's run" in technician.refusal(f"jobs/{job}/runs/", again, 403)[1]
    technician.refusal(f"runs/{sound[1]['id']}/void/", {"reason": "Wrong"}, 403)
    own = technician.create(f"jobs/{job}/runs/", run())["id"]
    technician.post(f"jobs/{job}/close/")
    assert "closed job" in technician.refusal(f"runs/{own}/void/", {"reason": "Wrong"}, 403)[1]
    assert not any(each["void"] for each in engineer.all("runs/"))


def test_a_run_stays_ones_own_under_a_new_name_and_no_name_makes_it_anothers(registered, technician, manager):
    secret = manager.create("tokens/", {"name": technician.user.username, "role": "technician"})["secret"]
    own, tokens = (chained([run()]) for _ in range(2))
    technician.open(fan(own))
    Caller(secret).open(fan(tokens))
    manager.patch(f"people/{technician.user.uuid}/", {"name": "token"})
    technician.post(f"runs/{own[0]['id']}/void/", {"reason": "Wrong"})
    technician.refusal(f"runs/{tokens[0]['id']}/void/", {"reason": "Wrong"}, 403)


def test_a_refused_correction_voids_nothing(registered, technician):
    job, sound = job_with_a_slip(technician, 1)
    again = sound[1] | {"id": str(uuid4()), "replaces": sound[1]["id"]}
    assert technician.refusal(f"jobs/{job}/runs/", again | {"readings": again["readings"][:1]})[0] == "readings"
    assert technician.refusal(f"jobs/{job}/runs/", again | {"replaces": str(uuid4())})[0] == "replaces"
    assert not any(each["void"] for each in technician.all("runs/"))
    technician.create(f"jobs/{job}/runs/", again)
    assert "already" in technician.refusal(f"jobs/{job}/runs/", again | {"id": str(uuid4())}, 409)[1]
    assert technician.refusal("solve/", fan([*sound, again]))[0] == "runs.3.replaces"


def test_the_admin_starts_from_the_runs_own_values(registered, technician):
    job, sound = job_with_a_slip(technician, 1)
    address = f"/admin/jobs/run/{technician.pk(Run, sound[1]['id'])}/correct/"
    form = technician.admin.get(address).context_data["form"]
    typed = {each.name: "" if each.value() is None else each.value() for each in form}
    typed |= {"w1_plane": "P1", "w2_plane": "P1"}  # as a browser sends spare lines
    reply = technician.admin.post(address, typed | {"r0_phase_deg": sound[1]["readings"][0]["phase_deg"]}, follow=True)
    assert "Corrected as run 3" in reply.content.decode()
    np.testing.assert_allclose(totals(technician.correction(job)), -UNBALANCE, rtol=1e-6)
    assert technician.get(f"jobs/{job}/")["starts"] == 3
