from django.contrib.auth.decorators import login_not_required

from forecastapp.api import deciding, discussing, drivers, plans, products, reading
from forecastapp.api.base import api
from forecastapp.api.money import budgets, outlook, packs, prices, scenarios

for module in (plans, products, reading, deciding, drivers, outlook, prices, budgets, scenarios, packs, discussing):
    api.add_router("", module.router)

# Operations ask for a token instead of a sign-in, and the description of them is public.
urls = api.urls
for pattern in urls[0]:
    assert pattern.callback is not None
    login_not_required(pattern.callback)
