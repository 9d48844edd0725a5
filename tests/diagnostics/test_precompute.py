import pickle

import pytest

from stackcp.diagnostics.precompute import made_ready
from stackcp.diagnostics.sentences import comparison_sentence
from stackcp.diagnostics.verdict import judge
from stackcp.evaluation.run import run
from stackcp.evaluation.settings import default_settings
from stackcp.reporting import tables
from stackcp.tables.table import Table
from stackcp.tasks.regression.analysis import IntervalTrial
from tests.samples import houses


@pytest.mark.slow
def test_a_ready_analysis_says_the_same_without_working_it_out_again(monkeypatch):
    def said(analysis):
        figures = tables.comparison(analysis, tables.PAPER_ALPHAS).to_dict()
        return judge(analysis, 0.1), comparison_sentence(analysis, 0.1), figures

    table = Table(houses(200))
    plain = run(table, default_settings(table, "price").changed(learners=("ridge",), n_folds=2))
    ready = pickle.loads(pickle.dumps(made_ready(pickle.loads(pickle.dumps(plain)))))
    expected = said(plain)
    assert judge(ready, 0.3) == judge(plain, 0.3) != expected[0]

    monkeypatch.delattr(IntervalTrial, "regions")
    monkeypatch.delattr("stackcp.diagnostics.verdict.questions")
    assert said(ready.private_copy()) == expected
