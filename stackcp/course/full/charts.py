"""The data from which charts.js draws the past orders, their line and a candidate."""

from typing import Any

from stackcp.course.full import simulation
from stackcp.course.shared.source import DELIVERIES


def orders_picture(**view: object) -> dict[str, Any]:
    x, y = simulation.sample()
    return {
        "picture": "orders",
        "x": x.tolist(),
        "y": y.tolist(),
        "newX": simulation.NEW_X,
        "rank": simulation.RANK,
        "longest": simulation.LONGEST,
        "titles": [DELIVERIES.x_title, DELIVERIES.y_title],
        **view,
    }


def candidate_picture(
    value: float, steps: list[simulation.BisectionStep], **view: object
) -> dict[str, Any]:
    """After any steps, bisection places the candidate."""
    if not steps:
        return orders_picture(candidate=value, **view)
    tried = [step.refit.candidate for step in steps]
    return orders_picture(candidate=tried[-1], tried=tried, bracket=steps[-1].bracket, **view)
