from django.apps import AppConfig


class ServiceConfig(AppConfig):
    name = "balsvc"

    def ready(self) -> None:
        from balsvc import celery, checks, former_names, sqlite  # noqa: F401
