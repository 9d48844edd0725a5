import pickle

import pytest

from stackcp.app.components import downloads
from stackcp.app.jobs.queue import Job, JobQueue
from stackcp.app.server import warm_up
from stackcp.errors import InputError
from tests.pages.visitor import Visitor
from tests.small import small_effort


def _copy(value):
    """Work and its result cross a pipe, so a job can change nothing of the server's."""
    return pickle.loads(pickle.dumps(value))


def _do_at_once(queue, work, *terms, **named_terms):
    job = Job(work)
    try:
        job.result = _copy(_copy(work)(job.report))
    except InputError as error:
        job.error = str(error)
    job.finished = True
    return job


@pytest.fixture
def new_visitor(monkeypatch):
    """Makes visitors to a dashboard that has small learners, no worker and no warm-up."""
    offered, draw_button = {}, downloads.button

    def offer(label, content, name, *look, **named_look):
        offered[label] = name, content
        draw_button(label, content, name, *look, **named_look)

    monkeypatch.setattr(downloads, "button", offer)
    monkeypatch.setattr(JobQueue, "submit", _do_at_once)
    monkeypatch.setattr(JobQueue, "warm_up", lambda queue: None)
    monkeypatch.setattr(warm_up, "begin", lambda after=0: None)
    with small_effort():
        yield lambda: Visitor(offered)


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
