from django.apps import AppConfig


class AcquisitionConfig(AppConfig):
    name = "acquisition"
    verbose_name = "Data"

    def ready(self) -> None:
        from acquisition import tasks  # noqa: F401
