from django.apps import AppConfig


class BillingConfig(AppConfig):
    name = "billing"

    def ready(self) -> None:
        from billing.quotes import answering  # noqa: F401  (hears of new jobs)
