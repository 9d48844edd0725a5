import pytest

from stackcp.app.jobs.queue import JobQueue


@pytest.fixture(scope="module")
def queue():
    queue = JobQueue()
    yield queue
    for worker in queue._idle:
        worker.kill()
