import pytest

from stackcp.jobs.queue import JobQueue


@pytest.fixture(scope="module")
def queue():
    queue = JobQueue()
    yield queue
    queue.warm_up().kill()
