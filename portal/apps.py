from django.apps import AppConfig


class PortalConfig(AppConfig):
    name, verbose_name = "portal", "Customer access"
