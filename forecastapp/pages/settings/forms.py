"""The cards of the Settings page."""

from calendar import month_name
from dataclasses import asdict
from typing import Any

from django import forms

from forecastapp.catalog.confinement import who_is_confined
from forecastapp.catalog.models import Plan
from forecastapp.engine.core.periods import chosen_fiscal_periods
from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.history.cleaning import Rules
from forecastapp.engine.history.outliers import OUTLIER_TESTS
from forecastapp.engine.judgment.combining import POLICIES
from forecastapp.pages.common.forms import CALENDARS, YearStartField
from forecastapp.review.evidence import Limits
from forecastapp.workflows.fiscal_year import check_correction
from forecastapp.workflows.schedule import SCHEDULES

MONTHS = list(enumerate(month_name))[1:]


class Section(forms.Form):
    """One card of settings. By default each field is the plan's field of the same name."""

    def __init__(self, plan: Plan, data: Any = None) -> None:
        self.plan = plan
        self.remarks: list[str] = []  # on what `settings` gave
        super().__init__(data, initial=self.current(), label_suffix="")

    def current(self) -> dict[str, Any]:
        return vars(self.plan).copy()

    def settings(self) -> dict[str, Any]:
        return self.cleaned_data


class PlanSection(Section):
    name = forms.CharField(max_length=80)
    horizon = forms.IntegerField(min_value=1, label="Periods ahead")
    lag = forms.IntegerField(min_value=1, label="Report accuracy at lag")
    fiscal_year_start = forms.TypedChoiceField(choices=MONTHS, coerce=int, label="Fiscal year starts in")
    pattern = forms.ChoiceField(label="Calendar")
    year_start = YearStartField(required=True)
    named_for_start = forms.BooleanField(required=False, label="Name a fiscal year for the year that it starts in")
    currency = forms.CharField(max_length=8, required=False, help_text="A label, such as EUR")
    reasons = forms.CharField(label="Reasons for adjustments", help_text="Separated by commas")

    def __init__(self, plan: Plan, data: Any = None) -> None:
        super().__init__(plan, data)
        # Twelve periods cannot become thirteen.
        patterns: Any = self.fields["pattern"]
        patterns.choices = [each for each in CALENDARS.items() if (each[0] == "13") == (plan.pattern == "13")]
        for name in ["fiscal_year_start"] if plan.pattern else ["pattern", "year_start", "named_for_start"]:
            del self.fields[name]

    def settings(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.plan.pattern and (
            fiscal := chosen_fiscal_periods("", data["pattern"], data["year_start"], data["named_for_start"])
        ):
            self.remarks = check_correction(self.plan, fiscal)
            return data | {"year_start": fiscal.year_start}
        return data

    def current(self) -> dict[str, Any]:
        return super().current() | {"reasons": ", ".join(self.plan.reasons)}

    def clean_reasons(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(str.strip, self.cleaned_data["reasons"].split(",")))))


class WeightsSection(Section):
    policy = forms.ChoiceField(choices=POLICIES.items(), label="Combine by")

    def __init__(self, plan: Plan, data: Any = None) -> None:
        super().__init__(plan, data)
        for life_cycle in LIFE_CYCLES:
            for variation, weight in zip(VARIATIONS, plan.matrix[life_cycle], strict=True):
                field = forms.IntegerField(min_value=0, max_value=100, initial=weight)
                field.widget.attrs["aria-label"] = f"{life_cycle}, {variation} variation"
                self.fields[self._name(life_cycle, variation)] = field

    def matrix(self) -> dict[str, list[forms.BoundField]]:
        return {row: [self[self._name(row, variation)] for variation in VARIATIONS] for row in LIFE_CYCLES}

    def settings(self) -> dict[str, Any]:
        matrix = {row: [self.cleaned_data[field.name] for field in fields] for row, fields in self.matrix().items()}
        return {"policy": self.cleaned_data["policy"], "matrix": matrix}

    @staticmethod
    def _name(life_cycle: str, variation: str) -> str:
        return f"{life_cycle}_{variation}".replace(" ", "_")


class ClassesSection(Section):
    introduction_months = forms.IntegerField(min_value=1, max_value=60, label="Introduction lasts (months)")
    end_of_life_months = forms.IntegerField(min_value=1, max_value=60, label="End of life after no sale for (months)")
    growth_percent = forms.FloatField(min_value=0, label="Growth is a rise above (% a year)")
    decline_percent = forms.FloatField(min_value=0, label="Decline is a fall above (% a year)")
    low_variation_percent = forms.FloatField(min_value=0, label="Low variation, up to (%)")
    medium_variation_percent = forms.FloatField(min_value=0, label="Medium variation, up to (%)")
    a_percent = forms.FloatField(min_value=0, max_value=100, label="Class A makes the first (% of volume)")
    b_percent = forms.FloatField(min_value=0, max_value=100, label="Class B makes the next (%)")
    erratic_from = forms.FloatField(min_value=0, label="Erratic from a coefficient of variation of")
    significant_trend_only = forms.BooleanField(
        required=False, label="Count a trend only if it stands out from the noise"
    )

    def current(self) -> dict[str, Any]:
        return asdict(self.plan.thresholds)

    def settings(self) -> dict[str, Any]:
        return {"class_thresholds": self.cleaned_data}


class ProcessSection(Section):
    fence = forms.IntegerField(
        min_value=0,
        label="Frozen fence (periods)",
        help_text="Final stays as last released this far ahead. 0 for none.",
    )
    independent_roles = forms.ChoiceField(
        label="Independent judgment",
        required=False,
        choices=[("", "Off"), ("sales", "Sales members"), ("sales director", "Sales members and directors")],
        help_text="They see the forecast only after sending their own numbers.",
    )

    run_every = forms.ChoiceField(
        label="Run the forecast by itself",
        required=False,
        choices=[("", "Never"), *SCHEDULES.items()],
        help_text="Only if sales or settings have changed.",
    )
    run_hour = forms.TypedChoiceField(label="At", coerce=int, choices=[(hour, f"{hour:02}:00") for hour in range(24)])

    def current(self) -> dict[str, Any]:
        return super().current() | {"independent_roles": " ".join(self.plan.independent_roles)}

    def clean_independent_roles(self) -> list[str]:
        return self.cleaned_data["independent_roles"].split()


class OwnMarketsSection(Section):
    own_markets_only = forms.BooleanField(required=False, label="Members see their own markets only")

    def __init__(self, plan: Plan, data: Any = None) -> None:
        super().__init__(plan, data)
        self.kept, self.free = who_is_confined(plan)


class TargetsSection(Section):
    target_error = forms.FloatField(min_value=0, required=False, label="Target for error (%)")
    target_bias = forms.FloatField(min_value=0, label="Target for bias, either way (%)")
    service_level = forms.FloatField(min_value=50, max_value=99.99, label="Service level (%)")
    holding_cost = forms.FloatField(min_value=0, max_value=1000, label="Holding stock costs (% a year)")
    lead_time = forms.FloatField(
        min_value=0, max_value=1000, label="Lead time (periods)", help_text="For SKUs with none of their own"
    )


class FlagsSection(Section):
    least_percent = forms.FloatField(min_value=0, label="Least at stake (% of the average series' period)")
    least_deviations = forms.FloatField(min_value=0, label="Least at stake (the series' own deviations)")
    error_deviations = forms.FloatField(min_value=0, label="Large error (deviations)")
    shift_deviations = forms.FloatField(min_value=0, label="Level shift (standard errors)")
    tracking_signal = forms.FloatField(min_value=0, max_value=1, label="Tracking signal")
    change_percent = forms.FloatField(min_value=0, label="Changed since the last cycle (%)")
    last_year_percent = forms.FloatField(min_value=0, label="Unlike last year (%)")
    launch_percent = forms.FloatField(min_value=0, label="Off the launch plan (%)")
    hurting_in_a_row = forms.IntegerField(min_value=1, max_value=100, label="Adjustments that hurt in a row")

    def current(self) -> dict[str, Any]:
        return asdict(Limits(**self.plan.flag_limits))

    def settings(self) -> dict[str, Any]:
        return {"flag_limits": self.cleaned_data}


class CleaningSection(Section):
    outlier_test = forms.ChoiceField(choices=OUTLIER_TESTS.items())
    outlier_limit = forms.FloatField(min_value=1, label="Limit of the z-score")
    shortage_below_percent = forms.FloatField(min_value=0, max_value=100, label="A shortage is a fill rate under (%)")
    replace_outliers = forms.BooleanField(required=False, label="Replace outliers without asking")

    def current(self) -> dict[str, Any]:
        return asdict(Rules(**self.plan.cleaning))

    def settings(self) -> dict[str, Any]:
        return {"cleaning": self.cleaned_data}


class StrategiesSection(Section):
    apply_strategies = forms.BooleanField(
        required=False,
        label="Apply the strategies: flag only class A and priority series, and forecast low-volume erratic ones by "
        "their year's average",
    )
