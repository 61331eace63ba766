"""The installed command, run as a user runs it."""

import io
import json
import re
import subprocess
from datetime import UTC, datetime

import pytest
from django.core.management import CommandError, call_command

from tests.processes import Http, Process, balsvc, clean_environment, free_port, wait_for
from tests.sheets import MULCHER_TOTALS, ROOT, assert_totals, mulcher, vector
from tests.waveforms import accelerometers


@pytest.fixture
def environment(tmp_path):
    return clean_environment(tmp_path / "data")


def test_solve_reads_a_windows_file_and_needs_no_data_folder(environment, tmp_path):
    sheet = tmp_path / "job.json"
    sheet.write_text(json.dumps(mulcher(), ensure_ascii=False), encoding="utf-16")
    assert re.search(r"P1 +174.5 g at 40.7°", balsvc("solve", sheet, environment=environment).stdout)
    assert_totals(json.loads(balsvc("solve", sheet, "--json", environment=environment).stdout), MULCHER_TOTALS)
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("arguments", "variables", "words"),
    [
        (["solve", "missing.json"], {}, "missing.json"),
        (["solve", ROOT / "README.md"], {}, "line 1"),
        (["token", "x", "--organization", "Works", "--role", "boss"], {}, "--role"),
        (["serve"], {"DATABASE_URL": "mysql://x"}, "DATABASE_URL"),
    ],
)
def test_bad_input_exits_with_its_cause(environment, arguments, variables, words):
    done = balsvc(*arguments, environment=environment | variables, check=False)
    assert done.returncode != 0
    assert words in done.stderr


@pytest.mark.long
def test_the_readme_example_works_as_printed_on_a_new_server(environment, tmp_path):
    port = free_port()
    with Process(["balsvc", "serve", "--port", port], tmp_path / "log", env=environment) as server:
        Http(port).wait_until_up()
        wait_for(lambda: "?key=" in server.output, "the link that makes the first login")
        token = balsvc("token", "laptop", "--organization", "Works", "--role", "engineer", environment=environment)
        (script,) = re.findall(r"```sh\n([^`]*curl[^`]*)```", (ROOT / "README.md").read_text(encoding="utf-8"))
        shell = environment | {"TOKEN": token.stdout.split()[-1], "no_proxy": "127.0.0.1"}
        output = subprocess.check_output(
            ["sh", "-ec", script.replace(":8000", f":{port}")], env=shell, cwd=ROOT, text=True
        )
    assert_totals(json.loads(output), MULCHER_TOTALS)


@pytest.mark.long
def test_the_demo_shows_the_job_its_one_shot_repeat_and_a_login(environment, tmp_path):
    output = balsvc("demo", "--once", "--port", 0, environment=environment, cwd=tmp_path).stdout
    first, repeat = re.findall(r"P2 +([\d.]+) g at (19\d\.\d)°", output)
    assert first == ("188.0", "193.3")
    assert [*map(float, repeat)] == pytest.approx([188, 193.3], rel=0.02)  # its speed is a little higher
    assert "earlier job on this rotor" in output
    assert re.search(r"Password: +\S{17}", output)
    assert not (tmp_path / "data").exists()


def test_extract_needs_no_data_folder(environment, tmp_path):
    (tmp_path / "run.csv").write_bytes(accelerometers([5j]))
    result = json.loads(
        balsvc("extract", tmp_path / "run.csv", "--tach", "Trigger", "--json", environment=environment).stdout
    )
    (channel,) = result["channels"]
    # 5 mm/s RMS at 155 rad/s is 0.1118 g peak, and leads the velocity by 90°.
    assert vector(channel["amplitude"], channel["phase_deg"]) == pytest.approx(0.01118, rel=0.005)
    assert not (tmp_path / "data").exists()


def test_import_previews_unless_it_is_told_to_store(engineer, tmp_path):
    file = tmp_path / "register.xlsx"
    call_command("export", "register", file, "--template", organization="Works")
    call_command("import", "register", file, organization="Works", stdout=(output := io.StringIO()))
    assert "planes added: 2" in output.getvalue()
    assert engineer.all("machines/") == []
    call_command("import", "register", file, "--store", organization="Works")
    assert len(engineer.all("planes/")) == 2


def test_a_fault_names_the_flag_that_settles_it_and_leaves_the_files_own_words_alone(engineer, tmp_path):
    (file := tmp_path / "readings.csv").write_text(
        "Site;Tag;Date;Point;Broadband velocity\nKiln;FAN;03/04/2026;DE;1,500\n"
        "Kiln;FAN;2026-03-05;DE;the option decimal"
    )
    with pytest.raises(CommandError) as refused:
        call_command("import", "readings", file, organization="Works")
    assert str(refused.value).splitlines()[1:] == [
        "  row 2, column Date: 03/04/2026 could be day or month first. Set --date-order to day_first or month_first.",
        "  row 2, column Broadband velocity: 1,500 could be 1.5 or 1500. Set --decimal to point or comma.",
        "  row 3, column Broadband velocity: 'the option decimal' is not a number.",
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "row 2, column DE: 1,500 could be 1.5 or 1500. Set --decimal to point or comma."),
        (["--encoding", "nothing"], "--encoding: This is not the name of an encoding."),
        (["--sample-rate-hz", "-1"], "--sample-rate-hz: "),
    ],
)
def test_extract_names_its_flags(tmp_path, flags, words):
    (file := tmp_path / "run.csv").write_text("Time;DE\n" + "".join(f"{second};1,500\n" for second in range(300)))
    with pytest.raises(CommandError, match=words):
        call_command("extract", file, *flags)


@pytest.mark.long
def test_an_import_that_leaves_alerts_to_send_ends_quietly(new_data_folder, tmp_path):
    environment = clean_environment(new_data_folder())
    made = balsvc("user", "ann", "--organization", "Works", "--role", "manager", environment=environment)
    assert "Created the organization 'Works'" in made.stdout
    subscribe = (
        "from accounts.models import User; from accounts.scoping import Actor, acting_as\n"
        "from fleet.models import Subscription\n"
        "User.unscoped.update(email='ann@example.com'); user = User.unscoped.get()\n"
        "with acting_as(Actor(user.organization_id)): Subscription.objects.create(user=user)"
    )
    balsvc("shell", "-c", subscribe, environment=environment)
    tags, today = [f"FAN-{number}" for number in range(20)], datetime.now(UTC).date()
    tables = {
        "register": ["Site,Tag", *(f"Kiln,{tag}" for tag in tags)],
        "readings": ["Site,Tag,Date,Point,Broadband velocity", *(f"Kiln,{tag},{today},DE,20" for tag in tags)],
    }
    for kind, lines in tables.items():
        (file := tmp_path / f"{kind}.csv").write_text("\n".join(lines))
        done = balsvc("import", kind, file, "--organization", "Works", "--store", environment=environment)
    assert "readings added: 20" in done.stdout
    assert done.stderr == ""
