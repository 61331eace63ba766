import uuid
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import billing.money


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("accounts", "__first__"),
        ("assets", "0001_initial"),
        ("jobs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.customer"
                    ),
                ),
                (
                    "currency",
                    models.CharField(
                        help_text="Changing it does not convert the prices.",
                        max_length=3,
                        validators=[billing.money.validate_currency],
                    ),
                ),
                ("purchase_order", models.CharField(blank=True, max_length=100)),
                (
                    "terms_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[django.core.validators.MaxValueValidator(3650)],
                        verbose_name="days to pay",
                    ),
                ),
                ("note", models.TextField(blank=True, help_text="It is printed.", max_length=2000)),
                (
                    "credits",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credit_note",
                        to="billing.invoice",
                    ),
                ),
                ("number", models.CharField(blank=True, editable=False, max_length=30)),
                ("year", models.PositiveSmallIntegerField(editable=False, null=True)),
                ("sequence", models.PositiveIntegerField(editable=False, null=True)),
                ("issued_on", models.DateField(editable=False, null=True)),
                ("issued_by", models.CharField(blank=True, editable=False, max_length=200)),
                ("due_on", models.DateField(editable=False, null=True)),
                ("net", models.DecimalField(decimal_places=3, editable=False, max_digits=15, null=True)),
                ("total", models.DecimalField(decimal_places=3, editable=False, max_digits=15, null=True)),
                ("snapshot", models.JSONField(editable=False, null=True)),
                ("stored", models.CharField(blank=True, editable=False, max_length=150)),
                (
                    "balance",
                    models.DecimalField(
                        decimal_places=3,
                        default=Decimal("0"),
                        editable=False,
                        help_text="What is still to pay. Negative: to refund.",
                        max_digits=15,
                    ),
                ),
                ("sent_at", models.DateTimeField(editable=False, null=True)),
                ("sent_to", models.CharField(blank=True, editable=False, max_length=254)),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="billing_invoice_id"),
                    models.UniqueConstraint(fields=("organization", "year", "sequence"), name="invoice_number_unique"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("number", ""), ("sequence", None)),
                            models.Q(
                                models.Q(("number", ""), _negated=True),
                                models.Q(("stored", ""), _negated=True),
                                ("sequence__isnull", False),
                                ("snapshot__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="issued_invoices_are_frozen_whole",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Counter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("last", models.PositiveIntegerField(default=0)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("organization", "year"), name="one_counter_a_year")],
            },
        ),
        migrations.CreateModel(
            name="RateCard",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "tax_treatment",
                    models.CharField(
                        choices=[("standard", "Taxed"), ("exempt", "Exempt"), ("reverse_charge", "Reverse charge")],
                        default="standard",
                        max_length=14,
                        verbose_name="tax",
                    ),
                ),
                (
                    "tax_percent",
                    models.DecimalField(
                        decimal_places=3,
                        default=Decimal("0"),
                        max_digits=6,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tax %",
                    ),
                ),
                (
                    "tax_note",
                    models.CharField(blank=True, help_text="Why no tax is charged. It is printed.", max_length=200),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        help_text="Blank: the default card.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.customer",
                    ),
                ),
                ("valid_from", models.DateField()),
                ("valid_to", models.DateField(blank=True, help_text="Blank: until a later card starts.", null=True)),
                ("currency", models.CharField(max_length=3, validators=[billing.money.validate_currency])),
                (
                    "call_out",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="Once for each site and day.",
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "labour_per_hour",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "travel_per_hour",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "travel_per_kilometre",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "per_job",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "per_plane",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "minimum_charge",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="For each site and day.",
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="billing_ratecard_id"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("valid_to", None), ("valid_to__gte", models.F("valid_from")), _connector="OR"
                        ),
                        name="cards_end_after_they_start",
                        violation_error_message="valid_to must not be before valid_from.",
                    ),
                    models.UniqueConstraint(
                        fields=("customer", "valid_from"),
                        name="one_card_a_day",
                        violation_error_message="Another card starts on this day.",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("customer", None)),
                        fields=("organization", "valid_from"),
                        name="one_default_card_a_day",
                        violation_error_message="Another default card starts on this day.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalRateCard",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "tax_treatment",
                    models.CharField(
                        choices=[("standard", "Taxed"), ("exempt", "Exempt"), ("reverse_charge", "Reverse charge")],
                        default="standard",
                        max_length=14,
                        verbose_name="tax",
                    ),
                ),
                (
                    "tax_percent",
                    models.DecimalField(
                        decimal_places=3,
                        default=Decimal("0"),
                        max_digits=6,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tax %",
                    ),
                ),
                (
                    "tax_note",
                    models.CharField(blank=True, help_text="Why no tax is charged. It is printed.", max_length=200),
                ),
                ("valid_from", models.DateField()),
                ("valid_to", models.DateField(blank=True, help_text="Blank: until a later card starts.", null=True)),
                ("currency", models.CharField(max_length=3, validators=[billing.money.validate_currency])),
                (
                    "call_out",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="Once for each site and day.",
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "labour_per_hour",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "travel_per_hour",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "travel_per_kilometre",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "per_job",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "per_plane",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "minimum_charge",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="For each site and day.",
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Blank: the default card.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.customer",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical rate card",
                "verbose_name_plural": "historical rate cards",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSeller",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("tax_id", models.CharField(blank=True, max_length=50, verbose_name="tax number")),
                (
                    "payment_details",
                    models.TextField(blank=True, help_text="The bank account, and the like.", max_length=1000),
                ),
                (
                    "terms_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[django.core.validators.MaxValueValidator(3650)],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "number_prefix",
                    models.CharField(
                        blank=True,
                        help_text="INV- gives INV-2026-0001.",
                        max_length=10,
                        validators=[django.core.validators.RegexValidator("^[A-Za-z0-9-]+\\Z")],
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical billing details",
                "verbose_name_plural": "historical billing details",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Seller",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("tax_id", models.CharField(blank=True, max_length=50, verbose_name="tax number")),
                (
                    "payment_details",
                    models.TextField(blank=True, help_text="The bank account, and the like.", max_length=1000),
                ),
                (
                    "terms_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[django.core.validators.MaxValueValidator(3650)],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "number_prefix",
                    models.CharField(
                        blank=True,
                        help_text="INV- gives INV-2026-0001.",
                        max_length=10,
                        validators=[django.core.validators.RegexValidator("^[A-Za-z0-9-]+\\Z")],
                    ),
                ),
            ],
            options={
                "verbose_name": "billing details",
                "verbose_name_plural": "billing details",
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="billing_seller_id"),
                    models.UniqueConstraint(fields=("organization",), name="one_seller"),
                ],
            },
        ),
        migrations.CreateModel(
            name="BilledJob",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="billed_jobs", to="billing.invoice"
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="billings",
                        to="jobs.job",
                    ),
                ),
                ("drafted_at", models.DateTimeField(auto_now_add=True)),
                ("freed", models.BooleanField(default=False, editable=False)),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="billing_billedjob_id"),
                    models.UniqueConstraint(
                        condition=models.Q(("freed", False)), fields=("job",), name="no_job_is_billed_twice"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "tax_treatment",
                    models.CharField(
                        choices=[("standard", "Taxed"), ("exempt", "Exempt"), ("reverse_charge", "Reverse charge")],
                        default="standard",
                        max_length=14,
                        verbose_name="tax",
                    ),
                ),
                (
                    "tax_percent",
                    models.DecimalField(
                        decimal_places=3,
                        default=Decimal("0"),
                        max_digits=6,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tax %",
                    ),
                ),
                (
                    "tax_note",
                    models.CharField(blank=True, help_text="Why no tax is charged. It is printed.", max_length=200),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="lines", to="billing.invoice"
                    ),
                ),
                ("description", models.CharField(max_length=300)),
                ("quantity", models.DecimalField(decimal_places=3, default=Decimal("1"), max_digits=9)),
                ("unit", models.CharField(blank=True, max_length=20)),
                (
                    "unit_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="Negative for a rebate. Needed before issuing.",
                        max_digits=13,
                        null=True,
                    ),
                ),
                (
                    "discount_percent",
                    models.DecimalField(
                        decimal_places=3,
                        default=Decimal("0"),
                        max_digits=6,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="discount %",
                    ),
                ),
                ("visit", models.CharField(blank=True, editable=False, max_length=40)),
                ("tops_up_to", models.DecimalField(decimal_places=3, editable=False, max_digits=15, null=True)),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [models.UniqueConstraint(fields=("uuid", "organization"), name="billing_line_id")],
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("recorded_by", models.CharField(max_length=200)),
                ("void", models.TextField(blank=True, verbose_name="void because")),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("voided_by", models.CharField(blank=True, max_length=200)),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="payments", to="billing.invoice"
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=3, max_digits=15)),
                ("received_on", models.DateField()),
                ("reference", models.CharField(blank=True, max_length=100)),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="billing_payment_id"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("void", ""), ("voided_at", None)),
                            models.Q(models.Q(("void", ""), _negated=True), ("voided_at__isnull", False)),
                            _connector="OR",
                        ),
                        name="void_payments_say_when_and_why",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalMaterialPrice",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("name", models.CharField(help_text="As technicians log it.", max_length=100)),
                ("unit", models.CharField(blank=True, max_length=20)),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=4, max_digits=13, validators=[django.core.validators.MinValueValidator(0)]
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                (
                    "rate_card",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.ratecard",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical material price",
                "verbose_name_plural": "historical material prices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="MaterialPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "rate_card",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="materials", to="billing.ratecard"
                    ),
                ),
                ("name", models.CharField(help_text="As technicians log it.", max_length=100)),
                ("unit", models.CharField(blank=True, max_length=20)),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=4, max_digits=13, validators=[django.core.validators.MinValueValidator(0)]
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="billing_materialprice_id"),
                    models.UniqueConstraint(
                        models.F("rate_card"),
                        django.db.models.functions.text.Lower("name"),
                        name="material_name_unique",
                        violation_error_message="The card has this material already.",
                    ),
                ],
            },
        ),
    ]
