import uuid
from typing import Any

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from forecastapp.catalog.actions import Action
from forecastapp.catalog.fields import ArrayField
from forecastapp.engine.core.fiscal_periods import FiscalPeriods
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.history.classes import Thresholds
from forecastapp.engine.judgment.combining import DEFAULT_MATRIX

NAME_LENGTH = 200
DEFAULT_REASONS = (
    "promotion", "price", "customer", "competitor", "regulation", "economy",
    "launch", "phase-out", "pipeline-fill", "supply", "other",
)  # fmt: skip


def default_matrix() -> dict[str, list[int]]:
    return {life_cycle: list(weights) for life_cycle, weights in DEFAULT_MATRIX.items()}


def default_reasons() -> list[str]:
    return list(DEFAULT_REASONS)


class AppendOnly(models.Model):
    """Rows that are written once. Undoing one is a new row."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"A saved {self._meta.verbose_name} never changes.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError(f"A saved {self._meta.verbose_name} is never deleted.")


class Plan(models.Model):
    name = models.CharField(max_length=80)
    slug = models.SlugField(max_length=80, unique=True, allow_unicode=True)
    note = models.CharField(max_length=NAME_LENGTH, blank=True, help_text="Shown at the foot of every page.")
    grain = models.CharField(max_length=10)
    week_start = models.PositiveSmallIntegerField(default=0)  # taken from the first file
    quarter_shift = models.PositiveSmallIntegerField(default=0)  # likewise
    fiscal_year_start = models.PositiveSmallIntegerField(default=1)
    # Where the grain is the period: how a fiscal year is divided, such as 445, and the first day of any one.
    pattern = models.CharField(max_length=3, blank=True)
    year_start = models.DateField(null=True, blank=True)
    named_for_start = models.BooleanField(default=False)
    horizon = models.PositiveSmallIntegerField()
    lag = models.PositiveSmallIntegerField(default=1)
    currency = models.CharField(max_length=8, blank=True)
    price_months = models.PositiveSmallIntegerField(default=12)  # of sales, that a realised price is the mean of
    budget_version = models.CharField(max_length=NAME_LENGTH, blank=True, default="")  # the one that counts
    policy = models.CharField(max_length=20, default="matrix")
    matrix = models.JSONField(default=default_matrix)
    class_thresholds = models.JSONField(default=dict, blank=True)
    cleaning = models.JSONField(default=dict, blank=True)
    flag_limits = models.JSONField(default=dict, blank=True)
    apply_strategies = models.BooleanField(default=False)
    reasons = models.JSONField(default=default_reasons)
    fence = models.PositiveSmallIntegerField(default=0)  # periods ahead in which final stays as last released
    independent_roles = models.JSONField(default=list, blank=True)  # see the forecast only after giving their own
    own_markets_only = models.BooleanField(default=False)  # members with markets of their own see no others
    target_error = models.FloatField(null=True, blank=True)  # these four are percentages
    target_bias = models.FloatField(default=5)
    service_level = models.FloatField(default=97)
    holding_cost = models.FloatField(default=9)
    lead_time = models.FloatField(default=1)  # in periods, for SKUs with none of their own
    run_every = models.CharField(max_length=10, blank=True)  # day, week or month; empty for never
    run_hour = models.PositiveSmallIntegerField(default=5)
    schedule_seen_at = models.DateTimeField(null=True, blank=True)
    # Renewed whenever nodes, SKUs or series change, so that every process drops its cached catalogue.
    catalog_stamp = models.UUIDField(default=uuid.uuid4)

    @property
    def calendar(self) -> Calendar:
        if self.year_start:
            return Calendar.of(FiscalPeriods(self.pattern, self.year_start, self.named_for_start))
        return Calendar(self.grain, self.week_start, self.fiscal_year_start, self.quarter_shift)

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(**self.class_thresholds)


class Role(models.TextChoices):
    """Each role may do what those before it may."""

    VIEWER = "viewer"
    SALES = "sales"
    PLANNER = "planner"
    DIRECTOR = "director"
    ADMIN = "admin"


class Member(models.Model):
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="members")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)
    markets: "models.ManyToManyField[Node, Any]" = models.ManyToManyField("Node", related_name="+")  # none means all

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plan", "user"], name="one_role_in_a_plan")]


class LogEntry(AppendOnly):
    """Who did what in a plan."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="log")
    at = models.DateTimeField(auto_now_add=True)
    actor = models.CharField(max_length=150)
    action = models.CharField(max_length=30)
    summary = models.TextField()
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        indexes = [models.Index(fields=["plan", "action", "id"])]


class InputQuerySet(models.QuerySet):
    def as_of(self, entry: int | None = None) -> "InputQuerySet":
        """In force just after that log entry, or now; in order of entry."""
        if entry is None:
            return self.filter(undone=None).order_by("id")
        return self.filter(made__lte=entry).exclude(undone__lte=entry).order_by("id")


class Input(models.Model):
    """Something that people tell a run. Log entries make and undo it, so a run can say exactly what it knew."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="+")
    made = models.ForeignKey(LogEntry, models.CASCADE, related_name="+")
    undone = models.ForeignKey(LogEntry, models.CASCADE, null=True, related_name="+")

    ACTION = Action.INPUT  # of its log entries

    objects = InputQuerySet.as_manager()

    class Meta:
        abstract = True

    def is_version_of(self, other: Any) -> bool:
        """Whether the two say something of the same thing, so that only one should be in force."""
        return False


class ScopedInput(Input):
    product = models.ForeignKey("catalog.Node", models.RESTRICT, related_name="+")
    market = models.ForeignKey("catalog.Node", models.RESTRICT, related_name="+")

    class Meta:
        abstract = True

    @property
    def scope(self) -> tuple[int, int]:
        return self.product_id, self.market_id


class Node(models.Model):
    """A node of the product or the market hierarchy. It stays the same node when it is renamed or moved."""

    class State(models.TextChoices):
        """Nodes are never deleted, as released cycles and rows of arrays refer to them."""

        IN_USE = ""
        REMOVED = "removed"  # by hand: its sales are kept, and do not count until it is restored
        UNDONE = "undone"  # the import that made it was undone, and any file brings it back

    class Dimension(models.TextChoices):
        PRODUCT = "product"
        MARKET = "market"

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="nodes")
    dimension = models.CharField(max_length=10, choices=Dimension)
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="children")
    is_leaf = models.BooleanField(default=False)
    code = models.CharField(max_length=NAME_LENGTH, blank=True)  # empty for a root and the unseen market
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    former = models.JSONField(default=list, blank=True)  # the parents and codes that it had, which still find it
    end = models.DateField(null=True)  # of a group or market. A SKU's is with its other fields.
    state = models.CharField(max_length=10, choices=State, blank=True, default=State.IN_USE)
    filed_under = models.JSONField(null=True)  # of a leaf: its groups in the last sales file that gave any

    @property
    def label(self) -> str:
        return node_label(self.code, self.name)


def node_label(code: str, name: str) -> str:
    return code if code == name else f"{code} {name}".strip()


class Sku(models.Model):
    """What is known of a product leaf besides its place."""

    node = models.OneToOneField(Node, models.CASCADE, primary_key=True)
    price = models.FloatField(null=True)
    cost = models.FloatField(null=True)
    lead_time = models.FloatField(null=True)  # in periods
    litres = models.FloatField(null=True)  # in one unit
    kilos = models.FloatField(null=True)
    made_to_order = models.BooleanField(default=False)
    end = models.DateField(null=True)
    units_per_case = models.FloatField(null=True)
    sold_in = models.CharField(max_length=NAME_LENGTH, blank=True, default="")  # the unit that sales files gave
    attributes = models.JSONField(default=dict, blank=True)  # such as {"brand": "Own"}


class Series(models.Model):
    """One SKU in one market leaf. `row` is its row in every array of the plan, and never changes."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="series")
    row = models.PositiveIntegerField()
    sku = models.ForeignKey(Node, models.CASCADE, related_name="+")
    market = models.ForeignKey(Node, models.CASCADE, related_name="+")
    is_planned = models.BooleanField(default=False)  # made to be adjusted, so it is in every cycle without a sale

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plan", "row"], name="one_series_a_row"),
            models.UniqueConstraint(fields=["sku", "market"], name="one_series_a_pair"),
        ]


class SavedView(models.Model):
    """A page's address under a name. It names nodes by id, so it lasts through renames."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="saved_views")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=60)
    page = models.TextField()  # its path within the plan, such as review/portfolio/
    query = models.TextField(blank=True)
    is_shared = models.BooleanField(default=False)

    @property
    def section(self) -> str:
        return self.page.partition("/")[0]


class Bundle(models.Model):
    """Named arrays that are written together and never change."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="+")


class Block(models.Model):
    """One array of a bundle or, of a (series, periods) array, one period."""

    bundle = models.ForeignKey(Bundle, models.CASCADE, db_index=False)
    name = models.CharField(max_length=40)
    column = models.SmallIntegerField(null=True)
    values = ArrayField()

    class Meta:
        indexes = [models.Index(fields=["bundle", "name", "column"])]
