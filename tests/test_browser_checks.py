"""The checks of browser code find what they are there for."""

import shutil
import subprocess
import sys

import pytest

from tests.sheets import ROOT

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(not (ROOT / "node_modules").exists(), reason="needs Node.js: run `make lint` first"),
]

UNTYPED = "export function twice(mass) {\n  return 2 * mass;\n}\n"
SOUND = {
    "old.js": f"var x=1;{UNTYPED}",
    "new.js": 'import { twice } from "./old.js";\n\nexport const four = twice(2);\n',
    "new.css": "p {\n  color: red;\n}\n",
    "new.html": "<p>{{ words }}</p>\n",
    "worker.js": 'importScripts("shell.js");\n',
}


@pytest.fixture
def check(tmp_path):
    def run(files):
        for folder in ("app", ".ci"):
            (tmp_path / folder).mkdir()
        shutil.copy(ROOT / "biome.json", tmp_path)
        (tmp_path / ".ci/exempt.txt").write_text("app/old.js\n")
        for name, text in ({"__init__.py": ""} | files).items():
            (tmp_path / "app" / name).write_text(text)
        command = [sys.executable, ROOT / ".ci/check_browser_files.py"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_sound_files_pass_beside_an_exempt_one(check):
    done = check(SOUND)
    assert (done.returncode, "4 checked, 1 exempt" in done.stdout) == (0, True), done.stderr


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("new.js", UNTYPED, "implicitly has an 'any' type"),
        ("new.js", '/** @type {number} */\nexport const mass = "5";\n', "not assignable"),
        ("new.js", "export const mass=5\n", "Formatter would have"),
        ("new.js", "export const same = Math.PI == 3;\n", "noDoubleEquals"),
        ("new.js", f"// {'long ' * 30}line\n", "may have 120"),
        ("worker.js", "document.title.trim();\n", "Cannot find name 'document'"),
        ("new.css", "p {\n  colour: red;\n}\n", "noUnknownProperty"),
        ("new.html", "<div>\n  <p>{{ words }}</p>\n", "orphan"),
        ("new.html", f"<p>{'long ' * 30}</p>\n", "may have 120"),
    ],
    ids=range(9),
)
def test_a_fault_is_named(check, name, text, words):
    done = check(SOUND | {name: text})
    assert (done.returncode, words in done.stderr, name in done.stderr) == (1, True, True), done.stderr


def test_the_exempt_list_names_no_file_that_is_gone(check):
    assert "app/old.js, which is gone" in check({}).stderr
