"""What the subcommands do, once `cli` has parsed their options."""

import dataclasses
import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from stackcp import text
from stackcp.analysis.results import Analysis
from stackcp.analysis.run import prepare, run
from stackcp.analysis.settings import (
    Settings,
    check_side_of,
    default_settings,
    left_out_notes,
    require_column,
)
from stackcp.charts.report import render_report
from stackcp.data import limits
from stackcp.data.options import ReadOptions
from stackcp.data.reader import file_content, read_bytes
from stackcp.data.table import Table, kind_of
from stackcp.errors import InputError
from stackcp.handover import exports, saving, tables
from stackcp.handover.prediction import Request, check_new_rows, fit_predictor, read_new_rows
from stackcp.jobs.cluster import on_cluster
from stackcp.models.parallel import Progress
from stackcp.verdicts import one_sided, sentences, table_checks, wording
from stackcp.verdicts.story import Labels
from stackcp.verdicts.verdict import judge, method_cautions


def _say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    layout = "{percentage:3.0f}% |{bar:24}| {elapsed} {desc}"
    with tqdm(total=1, file=sys.stderr, leave=False, bar_format=layout) as bar:

        def show(done: float, total: float, step: str) -> None:
            bar.n, bar.total = done, total
            bar.set_description_str(step)

        yield show


def _source(options: Namespace) -> tuple[bytes, str, ReadOptions]:
    given = {field.name: getattr(options, field.name) for field in dataclasses.fields(ReadOptions)}
    given["types"] = dict(options.types)
    return file_content(options.file), Path(options.file).name, ReadOptions(**given)


def _settings(table: Table, options: Namespace) -> Settings:
    preset = default_settings(table, options.target).with_effort(options.effort)
    for name in (*options.use, *options.drop, *filter(None, [options.cover_each])):
        require_column(table, name)
    task = options.task or preset.task
    numeric = (
        options.log_target
        or options.whole_numbers
        or options.side != "both"
        or options.conformity != "adaptive"
        or (options.lower_bound, options.upper_bound) != (None, None)
    )
    if numeric if task == "classification" else options.by_class or options.no_empty_sets:
        raise InputError(f"Some of these options do not apply to {task}; drop them, or set --task.")
    used = {*preset.predictors} - {options.group} | {*options.use, options.cover_each}
    used -= {*options.drop, preset.target}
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
        task=task,
        by_class=options.by_class,
        group=options.group,
        time=options.time,
        cover_each=options.cover_each,
        whole_numbers=options.whole_numbers,
        every_row=options.every_row,
        side=options.side,
        allow_empty=not options.no_empty_sets,
    )


def _check_outputs(outputs: list[Path | None], inputs: list[str]) -> None:
    taken = [Path(path).resolve() for path in inputs]
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"Writing {path} would overwrite another of your files; rename it.")
        exports.check_writable(path)
        taken.append(path.resolve())


def _print_results(analysis: Analysis, alphas: list[float]) -> None:
    alpha, verdict = alphas[0], judge(analysis, alphas[0])
    turns = f", in {len(analysis.trials)} turns" * analysis.settings.every_row
    print(f"Trained on {analysis.n_train:,} rows, tested on {len(analysis.y_test):,}{turns}.")
    side = analysis.settings.side
    if side == "both":
        print(verdict.coverage, verdict.rivalry)
        print(verdict.gain)
    else:
        print(*one_sided.sentences(analysis, alpha, side))
    if analysis.settings.cover_each and side == "both":
        print(sentences.cover_each_sentence(analysis, alpha))
    print(f"\n{tables.comparison(analysis, alphas, side).to_string(index=False)}\n")
    print(*sentences.guarantee(analysis, alpha), sep="\n")


def evaluate(options: Namespace) -> None:
    _check_outputs([options.save, options.report], [options.file])
    table, alphas = read_bytes(*_source(options)), options.alpha or [0.1]
    alpha, labels = alphas[0], Labels(options.title, options.unit)
    settings = _settings(table, options).changed(alpha=alpha)
    check_side_of(settings)
    for each in alphas:
        prepare(table, settings.changed(alpha=each))
    is_numeric = kind_of(table.frame[settings.target]) == "number"
    if not options.task and settings.task == "classification" and is_numeric:
        _say(f"Treating {settings.target!r} as labels; --task regression treats it as a number.")
    _say(*table.notes, *left_out_notes(table, settings))
    early = [
        *(caution.with_flag for caution in table_checks.questions(table, settings)),
        *table_checks.data_cautions(table, settings),
        *table_checks.group_cautions(table, settings),
        *table_checks.copy_notes(table, settings),
    ]
    _say(*early)

    with on_cluster(options.scheduler), _progress_bar() as progress:
        analysis = run(table, settings, progress)
    cautions = dict.fromkeys(early)
    for each in alphas:
        others = [
            method for method in analysis.methods if method not in ("stacked", analysis.rival)
        ]
        found = [*judge(analysis, each).cautions, *method_cautions(analysis, others, each)]
        if settings.side != "both":
            found = method_cautions(analysis, analysis.methods, each, settings.side)
        level = f"At {text.level(each)}: " * (len(alphas) > 1)
        cautions |= {level + one.with_flag: None for one in found if one.with_flag not in early}
    _say(*wording.notes(analysis, alpha), *(each for each in cautions if each not in early))
    if options.json:
        document = {
            "results": tables.records(analysis, alphas, side=settings.side),
            "baseline": tables.records(analysis, alphas, ["baseline"], settings.side),
            "cautions": list(cautions),
        }
        print(json.dumps(document, allow_nan=False))
    else:
        _print_results(analysis, alphas)
    if options.save:
        exports.write_atomically(options.save, saving.pack(analysis, alpha, labels))
        _say(f"Saved {options.save}. {saving.CONTAINS_DATA}")
    if options.report:
        exports.write_atomically(options.report, render_report(analysis, alpha, labels).encode())
        _say(f"Wrote {options.report}." + " It shows both limits." * (settings.side != "both"))


def predict(options: Namespace) -> None:
    _check_outputs([options.output], [options.saved, options.file])
    saved = saving.unpack(file_content(options.saved, limits.check_unpacked_size))
    analysis = saved.analysis
    new = read_new_rows(analysis, *_source(options))
    request = Request(
        options.alpha,
        options.side or analysis.settings.side,
        tuple(options.quantiles),
        tuple(options.chance_above),
        analysis.settings.allow_empty and not options.no_empty_sets,
        options.chances,
    )
    check_new_rows(analysis, new, request)
    _say(*saved.notes, *new.notes)
    with on_cluster(options.scheduler), _progress_bar() as progress:
        predictor = fit_predictor(analysis, True, progress)
    found = predictor.predict(analysis, new, request)
    _say(*predictor.notes, *found.cautions)
    as_excel = options.output.suffix.lower() == ".xlsx"
    exports.write_atomically(
        options.output, (exports.to_excel if as_excel else exports.to_csv)(found.rows)
    )
    if not as_excel and exports.has_formulas(found.rows):
        _say(exports.CSV_NOTE)
    rows = text.count(len(found.rows), "row")
    side = f", with {request.side} limits alone" * (request.side != "both")
    _say(f"Wrote {rows} to {options.output}, at {text.level(options.alpha)} coverage{side}.")
