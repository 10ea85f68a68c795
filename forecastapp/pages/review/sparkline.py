"""A small chart for a row of a table. Plotly would take too long over a page of them."""

import numpy as np
from django.utils.html import format_html
from django.utils.safestring import SafeString

from forecastapp.engine.core.arrays import Floats, ratio, zero_filled

WIDTH, HEIGHT = 170, 44


def sparkline(sold: Floats, ahead: Floats) -> SafeString:
    values = np.maximum(zero_filled(np.append(sold, ahead)), 0)
    across, up = np.linspace(1, WIDTH - 1, len(values)), HEIGHT - 2 - (HEIGHT - 4) * ratio(values, values.max(), 0.0)
    points = [f"{x:.1f},{y:.1f}" for x, y in zip(across, up, strict=True)]
    return format_html(
        '<svg class="sparkline" viewBox="0 0 {} {}" role="img" aria-label="Sales, then the forecast">'
        '<polyline points="{}"/><polyline class="ahead" points="{}"/></svg>',
        WIDTH,
        HEIGHT,
        " ".join(points[: len(sold)]),
        " ".join(points[len(sold) :]),
    )
