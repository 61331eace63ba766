from exchange.models.imports import Import, SavedMapping
from exchange.models.webhooks import Delivery, Webhook

__all__ = ["Delivery", "Import", "SavedMapping", "Webhook"]
