import pytest

from tests.job_work import bare_queue


@pytest.fixture
def queue():
    with bare_queue() as queue:
        yield queue
