"""The slides of a backtest and its forecast."""

from typing import ClassVar

from stackcp import text
from stackcp.diagnostics.groups import written
from stackcp.diagnostics.words import words_for
from stackcp.reporting.story import speech
from stackcp.reporting.story.slides import Bars, Slide
from stackcp.reporting.story.teller import Teller
from stackcp.tasks.classification.slides import LabelTeller, YesNoTeller
from stackcp.tasks.forecasting import timelines
from stackcp.tasks.forecasting.analysis import (
    BacktestAnalysis,
    BacktestIntervalAnalysis,
    BacktestSetAnalysis,
)
from stackcp.tasks.forecasting.drift import drift
from stackcp.tasks.forecasting.words import how_far, is_in_spans, learners_took_part
from stackcp.tasks.regression.slides import NumberTeller


class ForecastTeller(Teller):
    analysis: BacktestAnalysis

    usual_noun = "forecast"
    verb = "Forecasting"
    past: ClassVar[str]  # what the forecast starts from
    exceptions: ClassVar[tuple[str, ...]] = ()  # to the promise

    @property
    def question(self) -> str:
        return f"What will {self.target} be, {how_far(self.analysis)}?"

    @property
    def source(self) -> str:
        return "its own past"

    @property
    def tested_on(self) -> str:
        steps = text.count(self.analysis.n_steps, self.analysis.calendar.noun)
        if is_in_spans(self.analysis):
            length = text.count(self.analysis.backtest.horizon, self.analysis.calendar.noun)
            return f"We replayed the last {steps}, forecasting {length} at a time."
        return f"We replayed the last {steps}, forecasting each {how_far(self.analysis)}."

    def usual_case(self) -> int:
        return len(self.analysis.tested) - 1

    def subject(self, place: int) -> tuple[str, str]:
        analysis = self.analysis
        settings, row = analysis.settings, analysis.table.frame.iloc[analysis.tested[place]]
        which = f", {speech.short(written(row[settings.series]), 24)}" if settings.series else ""
        ahead = text.count(int(analysis.backtest.leads[place]), analysis.calendar.noun)
        when = analysis.calendar.write(row[settings.time])
        return f"For {when}{which}", f"This forecast was made {ahead} earlier."

    def _season(self) -> tuple[str, Bars] | None:
        return None

    def drivers_slide(self) -> Slide:
        settings, season = self.analysis.settings, self._season()
        used = settings.predictors if learners_took_part(self.analysis) else ()
        others = [self.name(name) for name in used if name not in (settings.time, settings.series)]
        lines = (
            f"The forecast starts from the {self.past} of {self.target}"
            + f", and may also use {text.listing(others, 3)}" * bool(others)
            + ".",
            f"It is less sure after it has been surprised: the {self.region}s grow after misses, "
            "and shrink after hits.",
        )
        heading = season[0] if season else "The forecast follows the recent past"
        script = ("It cannot foresee what has no precedent.",)
        return Slide("drivers", heading, lines, season[1:] if season else (), script)

    def scope(self) -> list[str]:
        analysis = self.analysis
        found = [
            f"The promise is for the long run, not for any one {analysis.calendar.noun}. "
            "Misses come in runs, most of all after a sudden change."
        ]
        if analysis.needs:
            names = self.names(analysis.needs)
            found.append(f"The test knew the true {names}. If we must guess, expect more misses.")
        found += self.exceptions
        if times := analysis.remembered("drift", None, lambda: drift(analysis)).times:
            when = analysis.calendar.write(times[0])
            found.append(f"The data have drifted: they differ before and after {when}.")
        return found


class NumberForecastTeller(ForecastTeller, NumberTeller):
    analysis: BacktestIntervalAnalysis

    past = "recent level, trend and season"

    def test_slides(self) -> list[Slide]:
        return [*filter(None, [timelines.replay_slide(self, self.analysis)])]

    @property
    def plain_guess(self) -> str:
        return f"repeating {words_for(self.analysis).baseline}"

    @property
    def plain_range(self) -> str:
        return f"{self.plain_guess}, with a margin"

    def _season(self) -> tuple[str, Bars] | None:
        return timelines.season_bars(self, self.analysis)

    def next_slide(self) -> Slide | None:
        found = self.analysis.findings.forecast
        return timelines.number_forecast_slide(self, self.analysis, found) if found else None


class LabelForecastTeller(ForecastTeller, LabelTeller):
    analysis: BacktestSetAnalysis

    past = "recent answers"
    exceptions = ("An answer that has never occurred before is always missed.",)

    @property
    def plain_guess(self) -> str:
        return "giving the answer that was commonest lately"

    def next_slide(self) -> Slide | None:
        found = self.analysis.findings.forecast
        return timelines.label_forecast_slide(self, self.analysis, found) if found else None


class YesNoForecastTeller(LabelForecastTeller, YesNoTeller):
    pass
