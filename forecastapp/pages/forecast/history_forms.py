"""The forms that correct history and overrule a class."""

from django import forms

from forecastapp.forecasting.models import Marking
from forecastapp.history.models import Correction
from forecastapp.pages.common.forms import ActionForm, NumberField, whole_number


class CorrectionForm(ActionForm):
    kind = forms.CharField(required=False)
    amount = NumberField(required=False)
    first = whole_number()
    last = whole_number()
    reason = forms.CharField(required=False)

    def correction(self, product: int, market: int) -> Correction:
        data = dict(self.cleaned_data)
        first = data.pop("first") or 0
        periods = {"first_period": first, "last_period": data.pop("last") or first}
        return Correction(product_id=product, market_id=market, **periods, **data)


class ClassOverrideForm(ActionForm):
    life_cycle = whole_number()
    variation = whole_number()
    abc = whole_number()
    priority = forms.NullBooleanField(widget=forms.TextInput)

    def marking(self, product: int, market: int) -> Marking:
        return Marking(product_id=product, market_id=market, **self.cleaned_data)
