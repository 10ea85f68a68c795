"""The Forecast page at 10,000 series with 500 adjustments in force. Times are the server's, in one process."""

from benchmarks.installation import Installation, report
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.forecasting.cycles import required_open_cycle


def main() -> None:
    site = Installation(10_000)
    site.adjust(500)
    first, catalog = required_open_cycle(site.plan).origin + 1, catalog_of(site.plan)
    top = {dimension: catalog.root(dimension) for dimension in ("product", "market")}

    def raised(scope: dict[str, int]) -> dict[str, object]:
        return site.raised(scope, first, first + 11)

    def pasted(scope: dict[str, int]) -> dict[str, object]:
        skus = [node.id for node in catalog.nodes.values() if node.parent == scope["product"]][:25]
        cells = [(sku, period) for sku in skus for period in range(first, first + 12)]
        return site.draft([scope | {"product": sku, "first": at, "last": at, "text": "500"} for sku, at in cells])

    scopes = [site.any_scope() for _ in range(100)]
    groups = [top | {"product": catalog.find("product", f"Group {number}")} for number in range(20)]
    report("The page of any node", lambda scope: site.get("forecast/", **scope), scopes)
    report("A preview", lambda scope: site.post("forecast/preview/", raised(scope), **scope), scopes)
    report(
        "A preview of 300 pasted cells", lambda scope: site.post("forecast/preview/", pasted(scope), **scope), groups
    )
    report("Explaining a cell", lambda scope: site.get("forecast/cell/", first=first, last=first, **scope), scopes[:20])

    def save_and_reload(_: int) -> None:
        site.post("adjustments/", raised(top))
        site.get("forecast/")

    report("Saving at the top, and reloading", save_and_reload, range(20))


if __name__ == "__main__":
    main()
