"""Answer new rows from a saved analysis."""

from argparse import Namespace

from stackcp.cli.shared import check_outputs, forecast_rows, progress_bar, say, source, write_rows
from stackcp.errors import InputError
from stackcp.estimators.cluster import on_cluster
from stackcp.prediction.new_rows import Request, check_new_rows, fit_predictor, read_new_rows
from stackcp.reporting import tables
from stackcp.storage import saving
from stackcp.tables import limits
from stackcp.tables.reader import file_content
from stackcp.tasks.forecasting.analysis import BacktestAnalysis


def predict(options: Namespace) -> None:
    check_outputs([options.output], [options.saved, options.file])
    saved = saving.unpack(file_content(options.saved, limits.check_unpacked_size), every_run=False)
    analysis = saved.analysis
    new = read_new_rows(analysis.table, analysis.settings, *source(options))
    if isinstance(analysis, BacktestAnalysis):
        if options.quantiles or options.chance_above or options.chances:
            raise InputError("Forecasts have no quantiles or chances; drop those options.")
        settings = analysis.settings.changed(
            alpha=options.alpha, side=options.side or analysis.settings.side
        )
        say(*saved.notes, *new.notes)
        answers = forecast_rows(analysis.table, settings, new.frame, options.scheduler).iloc[:, -3:]
        added = {name.removeprefix("stackcp_"): column for name, column in answers.items()}
        write_rows(
            tables.with_columns(new.as_written(), added),
            options.output,
            options.alpha,
            settings.side,
        )
        return
    request = Request(
        options.alpha,
        options.side or analysis.settings.side,
        tuple(options.quantiles),
        tuple(options.chance_above),
        analysis.settings.allow_empty and not options.no_empty_sets,
        options.chances,
    )
    check_new_rows(analysis, new, request)
    say(*saved.notes, *new.notes)
    with on_cluster(options.scheduler), progress_bar() as progress:
        predictor = fit_predictor(analysis, True, progress)
    found = predictor.predict(analysis, new, request)
    say(*predictor.notes, *found.cautions)
    write_rows(found.rows, options.output, options.alpha, request.side)
