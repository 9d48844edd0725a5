"""A chart as a file for a slide: titled, large, and named for what it shows."""

import re
import textwrap
from contextvars import ContextVar
from typing import Any

# What the page's charts are about, such as the table or the lesson. The router clears it.
subject: ContextVar[str] = ContextVar("subject", default="")

# The full toolbar would cover the legend.
_UNUSED = ["zoom2d", "pan2d", "select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]
_TITLE_LETTERS = 72  # on one line of the image

# Plotly's own button saves the chart as the page shows it, where the title is a heading outside
# the chart. This takes the click first, and saves a copy with its title and an opaque ground.
SCRIPT = """<script>
window.savesCharts ??= document.addEventListener("click", (click) => {
  const button = click.target.closest?.('.modebar-btn[data-title^="Download plot"]');
  const chart = button?.closest(".js-plotly-plot");
  const options = chart?._context?.toImageButtonOptions;
  if (!options?.title || !window.Plotly) return;
  click.stopPropagation();
  const page = getComputedStyle(document.querySelector('[data-testid="stApp"]'));
  const layout = JSON.parse(JSON.stringify(chart.layout));
  const top = 34 + 32 * options.lines + (options.subtitle ? 24 : 0);
  layout.title = {
    text: options.title, font: {size: 24, color: page.color},
    subtitle: {text: options.subtitle, font: {size: 15, color: page.color}},
    xref: "container", x: 0.025, xanchor: "left",
    yref: "container", y: 1 - 28 / options.height, yanchor: "top",
  };
  layout.margin = {l: 90, r: 40, b: 70, t: top + 6 + Math.max(layout.margin?.t ?? 0, 36)};
  layout.paper_bgcolor = page.backgroundColor;
  layout.font = {...layout.font, family: "Helvetica, Arial, sans-serif"};
  const {format, filename, width, height, scale} = options;
  window.Plotly.downloadImage({data: chart.data, layout}, {format, filename, width, height, scale});
}, true) ?? true;
</script>"""


def file_name(*parts: str) -> str:
    """Without an extension, and safe on any system.

    >>> file_name("Ames houses.csv", "Coverage at 97.5%"), file_name("../<b>")
    ('ames-houses-csv-coverage-at-97-5-percent', 'b')
    """
    words = (re.findall(r"[^\W_]+", part.lower().replace("%", " percent")) for part in parts)
    return "-".join("-".join(each)[:80].rstrip("-") for each in words if each) or "chart"


def config(title: str, height: float | None) -> dict[str, Any]:
    """For Plotly. The image has 1920 by 1080 pixels, or is taller if the chart is."""
    from stackcp.reporting.charts.style import (
        literal,  # Start imports this module, and must not load Plotly
    )

    lines = textwrap.wrap(title[:1].upper() + title[1:], _TITLE_LETTERS, max_lines=2)
    image = {
        "format": "png",
        "filename": file_name(title, subject.get()[:40]),
        "width": 960,
        "height": max(540, (height or 0) + 100),
        "scale": 2,
        "title": "<br>".join(map(literal, lines)),
        "lines": len(lines),
        "subtitle": literal(textwrap.shorten(subject.get(), 110)),
    }
    return {"displaylogo": False, "modeBarButtonsToRemove": _UNUSED, "toImageButtonOptions": image}
