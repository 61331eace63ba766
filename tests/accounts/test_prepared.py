"""A prepared query gives what the plain one gives."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid4

import pytest
from django.db import connection

from accounts.prepared import prepared
from accounts.scoping import Actor, NoActorError, acting_as
from jobs.models import Job
from tests.cast import Member
from tests.sheets import fan


@prepared
def jobs_like(tag, but, since):
    jobs = Job.objects.select_related("machine").filter(machine__tag=tag).order_by("pk")
    jobs = jobs if but is None else jobs.exclude(uuid=but)
    return jobs if since is None else jobs.filter(opened_at__gte=since)


def found(member, *arguments):
    with acting_as(Actor(member.organization.pk)):
        return [str(each.uuid) for each in jobs_like(*arguments)]


def test_each_call_has_its_own_arguments(engineer, django_assert_num_queries):
    odd = "50% 'off' %s"
    first, second, other = (engineer.open(fan(tag=tag)) for tag in ("FAN-1", "FAN-1", odd))
    now = datetime.now(UTC)
    assert found(engineer, "FAN-1", None, None) == [first, second]
    assert found(engineer, odd, None, None) == [other]
    assert found(engineer, "FAN-1", UUID(first), None) == [second]
    assert found(engineer, "FAN-1", UUID(second), None) == [first]
    assert found(engineer, "FAN-1", None, now - timedelta(minutes=10)) == [first, second]
    assert found(engineer, "FAN-1", None, now) == []
    with acting_as(Actor(engineer.organization.pk)), django_assert_num_queries(1):
        assert [each.machine.tag for each in jobs_like(odd, None, None)] == [odd]


def test_it_keeps_to_the_actor_of_each_call(engineer):
    stranger = Member("Elsewhere", "engineer")
    ours, theirs = (each.open(fan()) for each in (engineer, stranger))
    assert [found(each, "FAN-1", None, None) for each in (engineer, stranger, engineer)] == [[ours], [theirs], [ours]]
    with acting_as(Actor(engineer.organization.pk, customer=uuid4())):
        assert jobs_like("FAN-1", None, None) == []
    with acting_as(None), pytest.raises(NoActorError):
        jobs_like("FAN-1", None, None)


@pytest.mark.django_db(transaction=True)
def test_threads_do_not_get_one_anothers_rows(engineer):
    jobs = {tag: engineer.open(fan(tag=tag)) for tag in ("A", "B", "C")}

    def ask(tag):
        try:
            return {job for _ in range(50) for job in found(engineer, tag, None, None)}
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(ask, jobs)) == [{job} for job in jobs.values()]
