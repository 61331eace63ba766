from collections.abc import Sequence

from django.conf import settings
from django.core.mail import EmailMessage

from accounts.errors import conflict

NO_SERVER = "No mail server is set up. Whoever runs balsvc can set EMAIL_URL."


def send_mail(to: str, subject: str, body: str, files: Sequence[tuple[str, bytes]] = ()) -> None:
    """The subject may hold users' text, so it is put on one line. Files are PDFs or XML."""
    if not settings.MAIL_IS_SET_UP:
        raise conflict("", NO_SERVER, "no_mail_server")
    EmailMessage(
        " ".join(subject.split()),
        body,
        to=[to],
        attachments=[(name, content, f"application/{name[-3:]}") for name, content in files],
    ).send()
