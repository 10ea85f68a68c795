"""The Accuracy and Audit pages at 10,000 series with 24 released cycles. Times are the server's, in one process."""

from functools import partial

from benchmarks.installation import Installation, report
from forecastapp.catalog import cache

PAGES = (
    "",
    "accuracy/",
    "accuracy/last-period/",
    "accuracy/lags/",
    "accuracy/measures/",
    "audit/",
    "audit/adjustments/",
    "audit/weights/",
)


def main() -> None:
    site = Installation(10_000, cycles=24)
    site.get("forecast/")
    for page in PAGES:
        cache.forget_all()
        scopes = [{}, *(site.any_scope() for _ in range(30))]
        report(page or "Overview", partial(site.get_with, page), scopes)


if __name__ == "__main__":
    main()
