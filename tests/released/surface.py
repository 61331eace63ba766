"""The names that a balsvc offers beside its API. It runs inside any release, so it asks only what all of them know."""

from celery import current_app
from django.core.management import get_commands, load_command_class

import balancing
from balsvc.environment import VARIABLES
from tests.access.routes import page_routes


def _arguments(command):
    parser = load_command_class("balsvc", command).create_parser("balsvc", command)
    return [f"{command} {word}" for action in parser._actions for word in action.option_strings or [action.dest]]


def surface():
    commands = [name for name, app in get_commands().items() if app == "balsvc"]
    return {
        "pages": sorted(set(page_routes())),
        "commands": sorted(word for name in commands for word in _arguments(name)),
        "settings": sorted(VARIABLES),
        "tasks": sorted(name for name in current_app.tasks if not name.startswith("celery.")),
        "python": sorted(balancing.__all__),
    }
