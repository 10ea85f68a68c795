import pytest

from forecastapp.discussion.mentions import mentions_in

NAMES = ["sales", "sales.north", "sales-2", "sør", "east@example.com", "west@example.com", "west@example.org", "dot."]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("@sales, and @sales.north", ["sales", "sales.north"]),
        ("Ask @sales.north.", ["sales.north"]),
        ("(@sales-2) @sales's view", ["sales-2", "sales"]),
        ("@SØR...", ["sør"]),
        ("@east@example.com: see this", ["east@example.com"]),
        ("@east", ["east@example.com"]),
        ("@dot.", ["dot."]),
        ("@west", [None]),
        ("@sales.south", [None]),
        ("Write to orders@sales or to me", []),
        ("200 @4.50, or 300 @ 4.20 @...", []),
    ],
)
def test_a_mention_names_one_member_or_nobody(text, found):
    assert [each.name for each in mentions_in(text, NAMES)] == found
