"""Checks the JavaScript, CSS and templates of every package, but for those in exempt.txt. `--fix` formats them."""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
NODE_TOOLS, PYTHON_TOOLS = PROJECT / "node_modules/.bin", Path(sys.executable).parent
EXEMPT = Path(".ci/exempt.txt")
WIDTH = 120


def browser_files() -> set[Path]:
    packages = [each.parent for each in Path().glob("*/__init__.py")]
    return {file for package in packages for file in package.rglob("*") if file.suffix in (".js", ".css", ".html")}


def exempt_files() -> set[Path]:
    lines = EXEMPT.read_text(encoding="utf-8").splitlines()
    return {Path(line) for line in lines if line and not line.startswith("#")}


def complaint(*command: object) -> str:
    """Run a tool, and return what it says if it fails."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    return (done.stdout + done.stderr or f"{command[0]} failed.") if done.returncode else ""


def long_lines(files: list[Path]) -> Iterator[str]:
    """No formatter breaks a comment, a string or a template's tag."""
    for file in files:
        for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
            if len(line) > WIDTH:
                yield f"{file}:{number}: the line has {len(line)} characters, and may have {WIDTH}."


def style(files: list[Path], *, fix: bool) -> Iterator[str]:
    if chosen := [each for each in files if each.suffix != ".html"]:
        yield complaint(NODE_TOOLS / "biome", "check", "--error-on-warnings", *["--write"] * fix, *chosen)


def templates(files: list[Path]) -> Iterator[str]:
    if chosen := [each for each in files if each.suffix == ".html"]:
        yield complaint(PYTHON_TOOLS / "djlint", "--configuration", PROJECT / "pyproject.toml", "--lint", *chosen)


def types(files: list[Path], exempt: set[Path]) -> Iterator[str]:
    """A service worker has other globals than a page. Exempt files are read for their types, but not judged."""
    scripts = [each for each in files if each.suffix == ".js"]
    workers = [each for each in scripts if each.name == "worker.js"]
    for chosen, library in ((workers, "webworker"), ([each for each in scripts if each not in workers], "dom")):
        if not chosen:
            continue
        project = {
            "extends": str(PROJECT / "tsconfig.json"),
            "compilerOptions": {"lib": ["es2022", library], "rootDir": str(Path.cwd())},
            "include": [str(each.resolve()) for each in chosen],
        }
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "tsconfig.json")).write_text(json.dumps(project))
            said = complaint(NODE_TOOLS / "tsc", "--pretty", "false", "--project", file)
        for error in re.split(r"\n(?=\S)", said):
            if Path(error.partition("(")[0]) not in exempt:
                yield error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fix", action="store_true")
    fix, found, exempt = parser.parse_args().fix, browser_files(), exempt_files()
    files = sorted(found - exempt)
    faults = [
        *(f"{EXEMPT} names {each}, which is gone. Take it off." for each in sorted(exempt - found)),
        *style(files, fix=fix),
        *long_lines(files),
        *types(files, exempt),
        *templates(files),
    ]
    if any(faults):
        sys.exit("\n".join(filter(None, faults)))
    print(f"Browser files and templates: {len(files)} checked, {len(exempt)} exempt.")


if __name__ == "__main__":
    main()
