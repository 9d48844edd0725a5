import pytest

from tests.small import small_effort


@pytest.fixture(scope="module", autouse=True)
def _few_trees():
    with small_effort():
        yield
