"""The Celery app: `celery -A balsvc worker`, and `celery -A balsvc beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balsvc.settings")

app = Celery("balsvc")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
