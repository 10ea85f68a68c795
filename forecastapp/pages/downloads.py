"""Tables as files for the browser."""

from collections.abc import Iterable

import pandas as pd
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from forecastapp.pages.visit import Visit
from forecastapp.tables.writing import csv_text


def download(visit: Visit, name: str, frames: Iterable[pd.DataFrame]) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        csv_text(frames),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{visit.plan.slug}-{name}.csv")},
    )
