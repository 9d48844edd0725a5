"""What the subcommands do, once `cli` has parsed their options."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from stackcp.analysis import tables, verdicts
from stackcp.analysis.results import METHODS
from stackcp.analysis.run import prepare, run
from stackcp.analysis.settings import Settings, default_settings, left_out_notes, require_column
from stackcp.data.options import ReadOptions
from stackcp.data.profile import data_warnings
from stackcp.data.reader import file_content, read_bytes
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


def _read(path: str, options: Namespace, expected: dict[str, str] | None = None) -> Table:
    names = ("separator", "decimal", "header_row", "sheet", "encoding", "date_order")
    reading = ReadOptions(
        **{name: getattr(options, name) for name in names}, types=dict(options.type)
    )
    return read_bytes(file_content(path), Path(path).name, reading, expected)


def _settings(table: Table, options: Namespace) -> Settings:
    preset = default_settings(table, options.target).with_effort(options.effort)
    for name in (*options.use, *options.drop):
        require_column(table, name)
    used = {*preset.predictors, *options.use} - {*options.drop, preset.target}
    return preset.changed(
        predictors=tuple(name for name in table.frame.columns if name in used),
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
    table, alphas = _read(options.file, options), options.alpha or [0.1]
    settings = _settings(table, options).changed(alpha=alphas[0])
    for alpha in alphas:
        prepare(table, settings.changed(alpha=alpha))
    doubts = data_warnings(table, settings.target, settings.predictors)
    for note in (*table.notes, *left_out_notes(table, settings), *doubts):
        _say(note)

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
