from django.apps import AppConfig


class ExchangeConfig(AppConfig):
    name = "exchange"
    verbose_name = "Import and export"

    def ready(self) -> None:
        from exchange import tasks  # noqa: F401
