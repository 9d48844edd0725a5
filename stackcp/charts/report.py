"""The slides as one HTML page that needs no network."""

from plotly.offline import get_plotlyjs

from stackcp.analysis.results import Analysis
from stackcp.charts.markup import asset, slide_html, template
from stackcp.story.tell import tell
from stackcp.verdicts.labels import Labels


def render_report(analysis: Analysis, alpha: float, labels: Labels) -> str:
    story = tell(analysis, alpha, labels)
    return template("report.html").render(
        story=story,
        slides=[slide_html(story, slide, on_page=True) for slide in story.slides],
        style=asset("slide.css"),
        plotly=get_plotlyjs(),
    )
