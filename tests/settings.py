"""The product's settings, with a throwaway data folder, and tasks that run before their request returns."""

import atexit
import os
import shutil
import tempfile

os.environ["BALSVC_DATA_DIR"] = tempfile.mkdtemp(prefix="balsvc-tests-")
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright keeps an event loop in the tests' thread
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
atexit.register(shutil.rmtree, os.environ["BALSVC_DATA_DIR"], ignore_errors=True)

from balsvc.settings import *  # noqa: E402, F403
from balsvc.settings import DATA_DIR, DATABASES  # noqa: E402

TASKS_INLINE = MAIL_IS_SET_UP = True
WHITENOISE_AUTOREFRESH = True  # or each test client would first list every static file
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
