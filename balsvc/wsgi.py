"""The web application, for gunicorn or any other WSGI server."""

from django.core.wsgi import get_wsgi_application

from balsvc.environment import load_settings

load_settings()
_django = get_wsgi_application()

from balsvc.bodies import with_whole_bodies  # noqa: E402
from balsvc.database import exit_if_database_is_newer  # noqa: E402
from balsvc.memory import settle  # noqa: E402

application = with_whole_bodies(_django)

exit_if_database_is_newer()
settle()
