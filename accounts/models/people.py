import hashlib
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models.functions import Lower
from django.dispatch import Signal
from django.utils import timezone

from accounts.models.audit import MOST_LABEL, Audited, audit
from accounts.models.base import Owned, Record
from accounts.models.organization import Units
from accounts.roles import Role, reaches
from accounts.scoping import Actor, ScopedManager

shut_out = Signal()  # with `person`, whose other keys must go too


class UserManager(ScopedManager["User"]):
    def get_queryset(self) -> models.QuerySet["User"]:
        """A customer's people are not offered as assignees, given tokens, or sent alerts."""
        return super().get_queryset().filter(customer=None)

    def get_by_natural_key(self, username: str) -> "User":
        """Signing in comes before any organization is known."""
        return User.unscoped.get(username__iexact=username)


class User(Audited, Record, AbstractBaseUser):
    """A person who signs in."""

    change_role = Role.MANAGER
    audit_name, audited = "person", ("username", "name", "email", "role", "is_active", "customer")
    audited_secrets = ("password", "identity")
    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(max_length=100, blank=True)
    email = models.EmailField("e-mail", blank=True)
    role = models.CharField(max_length=12, choices=Role, default=Role.VIEWER)
    units = models.CharField(max_length=8, choices=Units, default=Units.METRIC)
    is_active = models.BooleanField("active", default=True, help_text="Turn this off to keep someone out.")
    times_shut_out = models.PositiveIntegerField(default=0, editable=False)  # a session from before the last is void
    customer = models.UUIDField(null=True, editable=False)  # set for a customer's person, whose role means nothing
    identity = models.CharField(max_length=500, blank=True, editable=False)  # single sign-on's issuer and subject

    objects: ClassVar[UserManager] = UserManager()

    _password: str | None  # set by `set_password`, until it is saved

    is_superuser = False

    class Meta(Record.Meta):
        verbose_name, verbose_name_plural = "person", "people"
        ordering = ["username"]
        default_manager_name = "objects"
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(Lower("username"), name="username_unique"),
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="user_role_known"),
            models.UniqueConstraint(fields=["identity"], condition=~models.Q(identity=""), name="identity_unique"),
        ]

    def __str__(self) -> str:
        """Anyone can take any name, so the username comes first."""
        if self.name in ("", self.username):
            return self.username
        return f"{self.username} ({self.name[: MOST_LABEL - len(self.username) - 3]})"

    @transaction.atomic
    def save(self, *args: Any, **kwargs: Any) -> None:
        """A new password, or a change between active and inactive, ends all the person's sessions and tokens."""
        new_password = self._password is not None  # Django leaves this unset when it only hashes the old one anew
        switched = User.unscoped.filter(pk=self.pk, is_active=not self.is_active).exists()
        self.times_shut_out += switched
        super().save(*args, **kwargs)
        if new_password or switched:
            self._end_keys()

    @transaction.atomic
    def sign_out_everywhere(self) -> None:
        self.times_shut_out += 1
        self.save(update_fields=["times_shut_out"])
        self._end_keys()

    def _end_keys(self) -> None:
        revoke_all(Token.unscoped.filter(user=self))
        shut_out.send(User, person=self)

    def get_session_auth_hash(self) -> str:
        return super().get_session_auth_hash() + str(self.times_shut_out or "")

    @property
    def actor(self) -> Actor:
        return Actor(self.organization_id, self.role, str(self), self.pk, self.units, customer=self.customer)

    @property
    def is_staff(self) -> bool:
        """Every role uses the admin."""
        return self.customer is None

    def clean(self) -> None:
        super().clean()
        others = User.unscoped.exclude(pk=self.pk)
        if others.filter(username__iexact=self.username).exists():
            raise ValidationError({"username": "This username is taken."})
        managers = User.objects.filter(role=Role.MANAGER, is_active=True)
        if not (self.is_active and self.role == Role.MANAGER) and [*managers.values_list("pk", flat=True)] == [self.pk]:
            raise ValidationError({"role": "This is the only manager. Make someone else a manager first."})

    def get_short_name(self) -> str:
        return self.name or self.username

    get_full_name = get_short_name

    def has_perm(self, *_: Any) -> bool:
        """Roles decide everything; Django's own permissions are not used."""
        return False

    has_module_perms = has_perm


class SecondFactor(Owned):
    """A person's authenticator app, and their recovery codes."""

    user = models.OneToOneField(User, models.CASCADE, related_name="second_factor")
    secret = models.CharField(max_length=64)
    recovery_digests = models.JSONField(default=list)
    last_step = models.BigIntegerField(default=0)  # of the last code that was taken, so that none serves twice
    failures = models.PositiveIntegerField(default=0)
    locked_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.user)


class Token(Audited, Record):
    """A key to the API. Only its hash is stored."""

    view_role = change_role = Role.MANAGER
    audit_name, audited = "token", ("prefix", "role", "user", "expires_at")

    name = models.CharField(max_length=100, help_text="What it is for. Changes made with it carry this name.")
    role = models.CharField(max_length=12, choices=Role)
    user = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="tokens",
        verbose_name="person",
        help_text="A person's token never exceeds their role, and stops working when they are made inactive.",
    )
    field_only = models.BooleanField(default=False, editable=False, help_text="It serves field work, and nothing else.")
    instrument = models.UUIDField(null=True, editable=False, db_index=True, help_text="The instrument that holds it.")
    replaces = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="+")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    prefix = models.CharField("starts with", max_length=12, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.CharField(max_length=200, editable=False)
    expires_at = models.DateTimeField(null=True, blank=True, help_text="Blank: it works until it is revoked.")
    last_used_at = models.DateTimeField(null=True, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    is_authenticated = True

    class Meta(Record.Meta):
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="token_role_known"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def actor(self) -> Actor:
        if self.user is None:
            return Actor(
                self.organization_id,
                self.role,
                self.name if self.instrument else f"{self.name} (token)",
                instrument=self.instrument,
            )
        role = self.role if reaches(self.user.role, self.role) else self.user.role
        return Actor(self.organization_id, role, str(self.user), self.user_id, customer=self.user.customer)

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    def clean(self) -> None:
        if self.has_expired:
            raise ValidationError({"expires_at": "This time has passed, so the token would never work."})
        if self.user and not self.user.is_active:
            raise ValidationError({"user": "This person is inactive, so the token would never work."})

    @staticmethod
    def digest_of(secret: str) -> str:
        """Secrets are long and random, so a fast hash is enough."""
        return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def revoke_all(tokens: models.QuerySet[Token]) -> None:
    """One of them may be rotated at this very moment, so look again until none is left."""
    while good := list(tokens.filter(revoked_at=None)):
        for token in good:
            if Token.unscoped.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
                audit("token.revoked", token, f"prefix: {token.prefix}")
