"""The `balsvc` command."""

import io
import sys
from importlib import import_module

from balancing.version import __version__

# These need no settings, database or data folder.
STANDALONE = ("solve", "extract")

USAGE = """\
usage: balsvc COMMAND [options]

  serve    start the service
  demo     start it with a sample plant, and send a real job through it
  collect  read the monitors, beside the plant stack; serve does so by itself
  user     add a person who can sign in, or give one a new password
  token    make a token for the API
  solve    work out the weights for a job sheet, with no server
  extract  print the 1X vectors in a recording, with no server
  import   read the register or past jobs from a table
  export   write them to one
  backup   write the database and files to one file, while the service runs
  restore  load a backup, on SQLite or PostgreSQL
  testmail send one mail, to see that the mail settings work

`balsvc COMMAND --help` explains each, and `balsvc help` lists Django's own commands too.
BALSVC_DATA_DIR names the data folder (default: ~/.balsvc).\
"""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", line_buffering=True)  # a Windows console may lack °
    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if command in ("-h", "--help", "--version", "version"):
        print(USAGE if command.endswith(("h", "help")) else f"balsvc {__version__}")
    elif command in STANDALONE:
        import_module(f"balsvc.management.commands.{command}").Command().run_from_argv(sys.argv)
    else:
        _run_with_django(command)


def _run_with_django(command: str) -> None:
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    from balsvc.environment import load_settings
    from balsvc.memory import collect_rarely

    collect_rarely()
    if command == "demo":
        from balsvc.demo import use_demo_folder

        use_demo_folder(sys.argv[2:])
    load_settings()
    try:
        execute_from_command_line(["balsvc", *sys.argv[1:]])
    except ImproperlyConfigured as error:
        sys.exit(f"balsvc: {error}")
    except OperationalError as error:
        sys.exit(f"balsvc: the database cannot be used: {str(error).strip()}")
    except KeyboardInterrupt:
        sys.exit(130)
