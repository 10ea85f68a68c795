import pytest

from forecastapp.errors import UserError
from forecastapp.history.models import Event


def depth_after(company, header, cell):
    said = company.load(f"sku,start,end,{header}\nA,2025-01-06,2025-01-12,{cell}", "events")
    return Event.objects.as_of().get().depth, said


@pytest.mark.parametrize(("header", "cell"), [("depth", "20"), ("Discount %", "20%"), ("Korting", "0.2")])
def test_the_percent_off_is_read(abc, header, cell):
    assert depth_after(abc, header, cell)[0] == 20


def test_a_depth_over_a_hundred_is_refused(abc):
    with pytest.raises(UserError, match="row 2, column “depth”: “120” is not a price cut"):
        depth_after(abc, "depth", "120")


@pytest.mark.parametrize("cell", ["2 for 1", "€5"])
def test_a_discount_that_is_no_percentage_is_left_out_with_a_warning(abc, cell):
    depth, said = depth_after(abc, "discount", cell)
    assert depth is None and "Check: “discount” is left out" in said


def test_a_file_without_the_column_keeps_a_depth_entered_by_hand(abc, client):
    depth_after(abc, "name", "Leaflet")
    client.force_login(abc.users["planner"])
    fields = {"form": "event", "title": "Leaflet", "kind": "promotion", "product": "A", "depth": "25"}
    url = abc.url(f"data/events/?edit={Event.objects.get().id}")
    assert "25% off" in client.post(url, fields | {"start": "2025-01-06", "end": "2025-01-12"}, follow=True).text
    assert depth_after(abc, "name", "Leaflet")[0] == 25
