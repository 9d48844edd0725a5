import json

import pytest

from stackcp.cli import main
from tests.small import small_effort


@pytest.fixture(scope="module", autouse=True)
def _few_trees():
    with small_effort():
        yield


@pytest.fixture
def evaluate(tmp_path, capsys):
    def call(frame, *flags):
        frame.to_csv(tmp_path / "t.csv", index=False)
        words = ["evaluate", str(tmp_path / "t.csv"), "--target", frame.columns[-1], *flags]
        assert main([*words, "--learners", "ridge", "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return call
