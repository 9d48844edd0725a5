"""The exercises of one seed as links, and as a page to print."""

from collections.abc import Collection
from importlib import resources
from urllib.parse import urljoin, urlsplit

import jinja2

from stackcp.course.homework.assignments import for_lesson
from stackcp.course.shared.exercise import shown
from stackcp.course.syllabus import SYLLABUS


def link(here: str, page: str, seed: int) -> str:
    """`here` is the address of another page of the same dashboard.

    >>> link("http://127.0.0.1:8501/stats/teach?x=1", "learn-ranks", 7)
    'http://127.0.0.1:8501/stats/learn-ranks?seed=7'
    """
    return urljoin(here.rstrip("/"), f"{page}?seed={seed}")


def is_private(address: str) -> bool:
    return urlsplit(address).hostname in ("localhost", "127.0.0.1", "::1")


def worksheet(seed: int, pages: Collection[str], with_key: bool = True) -> str:
    source = resources.files(__package__).joinpath("worksheet.html").read_text(encoding="utf-8")
    lessons = [
        (number, lesson, for_lesson(lesson.page, seed))
        for number, lesson in enumerate(SYLLABUS, 1)
        if lesson.page in pages
    ]
    return jinja2.Template(source, autoescape=True).render(
        seed=seed, lessons=lessons, with_key=with_key, shown=shown
    )
