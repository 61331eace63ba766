"""E-mails that are stored with their cause, and sent from there."""

from collections.abc import Iterable

from accounts.links import public_address
from accounts.mailing import send_mail
from accounts.models import User
from documents.quantities import in_words
from fleet.models import Notice
from jobs.background.attempts import next_sweep
from jobs.background.queue import enqueue


def notify(people: Iterable[User | None], subject: str, text: str, page: str) -> None:
    for user in {each for each in people if each and each.email and each.is_active}:
        body = "\n\n".join(filter(None, [in_words(text, user.units), page and public_address(page)]))
        enqueue(Notice.task, Notice.objects.create(user=user, subject=subject, body=body, due_at=next_sweep()).pk)


def send_notice(notice: Notice) -> None:
    send_mail(notice.user.email, notice.subject, notice.body)
    Notice.objects.filter(pk=notice.pk).update(status="sent", error="")
