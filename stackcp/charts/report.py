"""The presentation as one HTML file that needs no network."""

import dataclasses
from importlib import resources

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from stackcp.analysis.results import Analysis
from stackcp.charts.by_task import sample_chart
from stackcp.charts.over_time import time_sections
from stackcp.charts.presentation import dots_chart, rivalry_chart
from stackcp.handover import tables
from stackcp.handover.snippet import snippet, versions
from stackcp.verdicts import wording
from stackcp.verdicts.story import Labels, tell
from stackcp.verdicts.table_checks import copy_notes
from stackcp.verdicts.wording import words_for

_CONFIG = {"displayModeBar": False, "responsive": True}


def _embed(figure: go.Figure) -> str:
    # Greys that read on both a light and a dark page.
    clear, grid = "rgba(0,0,0,0)", "rgba(135,144,155,0.25)"
    figure.update_layout(
        template="none",
        paper_bgcolor=clear,
        plot_bgcolor=clear,
        font_color="#747D88",
        font_family="system-ui, sans-serif",
    )
    figure.update_xaxes(gridcolor=grid).update_yaxes(gridcolor=grid)
    return figure.to_html(
        _CONFIG, full_html=False, include_plotlyjs=False, default_height=f"{figure.layout.height}px"
    )


def render_report(analysis: Analysis, alpha: float, labels: Labels) -> str:
    story = tell(analysis, alpha, labels)
    settings = dataclasses.asdict(analysis.settings.changed(alpha=alpha))
    source = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return jinja2.Template(source, autoescape=True).render(
        story=story,
        words=words_for(analysis),
        unit="" if words_for(analysis).size_unit else labels.unit,
        plotly=get_plotlyjs(),
        dots=_embed(dots_chart(story.hits)),
        rivalry=_embed(rivalry_chart(analysis, alpha, labels.unit)),
        sample=_embed(sample_chart(analysis, alpha)),
        over_time=[
            (heading, figure and _embed(figure))
            for heading, figure in time_sections(analysis, alpha, labels.unit)
        ],
        figures=tables.comparison(analysis, [alpha]),
        notes=[
            *analysis.table.notes,
            *copy_notes(analysis.table, analysis.settings),
            *wording.notes(analysis, alpha),
        ],
        settings={"data": analysis.table.name}
        | {
            name.replace("_", " "): ", ".join(value) if isinstance(value, tuple) else value
            for name, value in settings.items()
            if value not in (None, ())
        },
        versions=versions(),
        snippet=snippet(analysis, alpha),
    )
