from django.apps import AppConfig


class LoginsConfig(AppConfig):
    name = "logins"

    def ready(self) -> None:
        from logins import gate  # noqa: F401  (hears of sign-ins)
