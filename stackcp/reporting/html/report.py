"""The slides as one HTML page that needs no network."""

from plotly.offline import get_plotlyjs

from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.html.markup import asset, slide_html, template
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.reporting.story.tell import tell


def render_report(analysis: Analysis, alpha: float, presentation: PresentationOptions) -> str:
    story = tell(analysis, alpha, presentation)
    return template("report.html").render(
        story=story,
        slides=[slide_html(story, slide, on_page=True) for slide in story.slides],
        style=asset("slide.css"),
        plotly=get_plotlyjs(),
    )
