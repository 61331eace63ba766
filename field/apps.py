from django.apps import AppConfig


class FieldConfig(AppConfig):
    name = "field"
    verbose_name = "Field app"

    def ready(self) -> None:
        from field import tasks  # noqa: F401
