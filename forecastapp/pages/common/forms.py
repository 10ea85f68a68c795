"""Forms whose fields are written out in a template, so that a refusal is one sentence on the page."""

from typing import Any, Self

import numpy as np
from django import forms
from django.http import HttpRequest

from forecastapp.engine.core.fiscal_periods import PATTERNS
from forecastapp.errors import UserError
from forecastapp.figures import marks, read_number

GARBLED = "That request cannot be read. Reload the page."
CALENDARS = {pattern: f"{name} weeks" for pattern, name in PATTERNS.items()} | {"13": "13 periods of 4 weeks"}


class ActionForm(forms.Form):
    @classmethod
    def posted(cls, request: HttpRequest) -> Self:
        """What was sent. Its first fault is raised for the user."""
        form = cls(request.POST)
        for errors in form.errors.values():
            raise UserError(str(errors[0]))
        return form


def whole_number(message: str = GARBLED, required: bool = False, least: int = 0, most: int = 10**15) -> forms.Field:
    messages = dict.fromkeys(("required", "invalid", "min_value", "max_value"), message)
    return forms.IntegerField(required=required, min_value=least, max_value=most, error_messages=messages)


class NumberField(forms.CharField):
    """In the user's own format."""

    def to_python(self, value: Any) -> Any:
        if not (text := (super().to_python(value) or "").removesuffix("%").strip()):
            return None
        if (number := read_number(text.lstrip("+-−"))) is None or number > 1e15:
            raise forms.ValidationError(f"“{text[:30]}” is not a number.")
        return -number if text[0] in "-−" else number

    def run_validators(self, value: Any) -> None:
        """Those of text do not apply."""


class YearStartField(forms.CharField):
    """It gives the date as text, as a command does."""

    widget = forms.DateInput({"type": "date", "min": "1900-01-01", "max": "2199-12-31"}, "%Y-%m-%d")

    def __init__(self, **options: Any) -> None:
        super().__init__(
            max_length=10,
            label="First day of a fiscal year",
            help_text="Every year starts on that weekday, nearest to that date. For the Sunday nearest to 1 February, "
            "give 1 February 2026.",
            **options,
        )


def as_typed(number: float) -> str:
    """For a field to start from: all its digits, with the user's decimal mark."""
    return np.format_float_positional(number, 12, fractional=False, trim="-").replace(".", marks.get()[1])


class SeenForm(ActionForm):
    seen = whole_number()  # the latest log entry when the page was made
