"""Adds a customer's person, who is then invited."""

from django.db import transaction
from pydantic import Field

from accounts.errors import invalid
from accounts.models import User
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Customer
from balancing.sheet.fields import Id, Label, Part
from portal.models import CustomerPerson


class Inviting(Part):
    customer: Id
    email: str = Field(min_length=3, max_length=254)
    name: Label = ""
    username: Label = Field("", description="Default: the e-mail address. No two on a server have the same.")


@transaction.atomic
def add_person(asked: Inviting) -> CustomerPerson:
    current_actor().require(Role.MANAGER, "invite a customer's people")
    if not Customer.objects.filter(uuid=asked.customer).exists():
        raise invalid("customer", "There is no such customer.", "does_not_exist")
    person = User(username=asked.username or asked.email, email=asked.email, name=asked.name, customer=asked.customer)
    person.set_unusable_password()
    person.full_clean()
    person.save()
    found: CustomerPerson = CustomerPerson.objects.get(pk=person.pk)
    return found
