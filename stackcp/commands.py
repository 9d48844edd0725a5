"""What the subcommands do, once `cli` has parsed their options."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from stackcp import text
from stackcp.analysis import tables, verdicts
from stackcp.analysis.results import METHODS
from stackcp.analysis.run import prepare, run
from stackcp.analysis.settings import Settings, default_settings
from stackcp.data.reader import read_table
from stackcp.data.table import Table
from stackcp.models.parallel import Progress


def _say(sentence: str) -> None:
    print(sentence, file=sys.stderr)


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    layout = "{percentage:3.0f}% |{bar:24}| {elapsed} {desc}"
    with tqdm(total=1, file=sys.stderr, leave=False, bar_format=layout) as bar:

        def show(done: int, total: int, step: str) -> None:
            bar.n, bar.total = done, total
            bar.set_description_str(step)

        yield show


def _settings(table: Table, options: Namespace) -> Settings:
    preset = default_settings(table, options.target).with_effort(options.effort)
    return preset.changed(
        learners=tuple(options.learners or preset.learners),
        n_folds=preset.n_folds if options.folds is None else options.folds,
        seed=options.seed,
        test_share=options.test_share,
        conformity=options.conformity,
        lower_bound=options.lower_bound,
        upper_bound=options.upper_bound,
        log_target=options.log_target,
    )


def evaluate(options: Namespace) -> None:
    table, alphas = read_table(options.file), options.alpha or [0.1]
    settings = _settings(table, options).changed(alpha=alphas[0])
    for alpha in alphas:
        prepare(table, settings.changed(alpha=alpha))
    for note in table.notes:
        _say(note)
    if unlabelled := int(table.frame[settings.target].isna().sum()):
        _say(f"Set aside {text.count(unlabelled, 'row')} without a value of {settings.target!r}.")

    with _progress_bar() as progress:
        analysis = run(table, settings, progress)
    for note in verdicts.cap_notes(analysis):
        _say(note)
    for alpha in alphas:
        for caution in verdicts.cautions(analysis, list(METHODS), alpha):
            _say(caution)
    if options.json:
        print(json.dumps({"results": tables.records(analysis, alphas)}, allow_nan=False))
        return
    split, alpha = analysis.split, settings.alpha
    print(f"Trained on {len(split.train):,} rows, tested on {len(split.test):,} others.")
    print(verdicts.coverage_sentence(analysis, alpha), verdicts.width_sentence(analysis, alpha))
    print(f"\n{tables.comparison(analysis, alphas).to_string(index=False)}")
