"""Pictures that a student moves by hand. The browser works out every frame by itself."""

from collections.abc import Callable
from importlib import resources
from typing import Any

import streamlit as st

from stackcp.conformal.ranks import conformal_rank
from stackcp.course import full, lottery
from stackcp.course.source import DELIVERIES


def source(*names: str) -> str:
    folder = resources.files(__name__)
    return "\n".join(folder.joinpath(name).read_text(encoding="utf-8") for name in names)


# A component takes one script, so the files are joined and share their names.
_SCRIPT = source("figures.js", "drawing.js", "orders.js", "lottery.js", "mount.js")
_STYLE = source("style.css")


def _mount(key: str, data: dict[str, Any], on_drop: Callable[[], None] = lambda: None) -> None:
    picture = st.components.v2.component(
        "stackcp_lesson", css=_STYLE, js=_SCRIPT, isolate_styles=False
    )
    picture(key=key, data=data, on_drop_change=on_drop)


def _orders(**view: object) -> dict[str, Any]:
    x, y = full.sample()
    return {
        "picture": "orders",
        "x": x.tolist(),
        "y": y.tolist(),
        "newX": full.NEW_X,
        "rank": full.RANK,
        "longest": full.LONGEST,
        "titles": [DELIVERIES.x_title, DELIVERIES.y_title],
        **view,
    }


def _search(steps: list[full.Step]) -> dict[str, Any]:
    if not steps:
        return {}
    return {"tried": [step.trial.candidate for step in steps], "doubt": steps[-1].doubt}


def past_orders() -> None:
    _mount("past_picture", _orders())


def movable_orders() -> None:
    _mount("outlier_picture", _orders(drag="orders"))


def search(steps: list[full.Step]) -> None:
    """Bisection after these steps."""
    value = steps[-1].trial.candidate if steps else full.prediction()
    _mount("search_picture", _orders(candidate=value, **_search(steps)))


def candidate(value: float, steps: list[full.Step], on_drop: Callable[[int], None]) -> None:
    """`on_drop` hears where a drag ended. After any steps, bisection places the candidate."""
    key = "candidate_picture"

    def last_drop() -> dict[str, Any]:
        return (st.session_state.get(key) or {}).get("drop") or {}

    def dropped() -> None:
        if (minutes := last_drop().get("value", -1)) in range(full.LONGEST + 1):
            on_drop(int(minutes))

    value = steps[-1].trial.candidate if steps else value
    view = {"candidate": value, "heard": last_drop().get("moves", 0), **_search(steps)}
    _mount(key, _orders(drag="candidate", **view), dropped)


def samples(n: int, m: int) -> None:
    """The coverage of one sample after another, with n calibration rows and m test rows."""
    data = {
        "picture": "lottery",
        "n": n,
        "m": m,
        "rank": conformal_rank(n, lottery.ALPHA),
        "target": 1 - lottery.ALPHA,
        "noise": lottery.NOISE,
        **lottery.bins(n, m)._asdict(),
    }
    _mount("lottery_picture", data)
