"""The notes that single runs would give on their weather and their dated inputs, told once for a whole ensemble.

They are found when all the members have run, so that they do not depend on how those fell into batches.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cropweave.ensembles.group import Batch, Group, prepare_seasons
from cropweave.ensembles.results import IntArray, MemberResults
from cropweave.inputs.management import APPLIED
from cropweave.inputs.weather.checks import weigh_doubts
from cropweave.inputs.weather.grid import WeatherGrid
from cropweave.inputs.weather.window import Doubt, Window
from cropweave.simulate.dated_notes import DatedNote, on_late_amounts, on_series, on_unset_states
from cropweave.simulate.prepare import PreparedRun

_DAYS_AT_A_TIME = 100_000
"""So many are checked at once, which keeps their arrays in the processor's cache."""


class _Seasons(NamedTuple):
    """The distinct cells and first days of some members, with the fewest and the most days that those ran."""

    cells: IntArray
    firsts: IntArray
    shortest: IntArray
    longest: IntArray


@attrs.define
class _Finding:
    """One kind of note on one weather, worded for its best example."""

    places: set[int] = attrs.Factory(set)
    weight: float = 0
    example: str = ""
    notes: Sequence[str] = ()


@attrs.define
class _WeatherNotes:
    """On one weather. Its places are the cells of a grid, or else the first days of the seasons."""

    origin: str
    is_grid: bool
    places: set[int] = attrs.Factory(set)
    findings: dict[object, _Finding] = attrs.Factory(dict)

    def add(self, window: Window, doubts: Iterable[Doubt]) -> None:
        weather = window.weather
        places = weather.dimensions["cell"][window.cells] if isinstance(weather, WeatherGrid) else window.starts
        self.places.update(places.tolist())
        for doubt in doubts:
            # Even one that is not met takes its place, so that the order is the same for any blocks.
            finding = self.findings.setdefault(doubt.kind, _Finding())
            finding.places.update(places[doubt.weights > 0].tolist())
            row = int(doubt.weights.argmax())
            if doubt.weights[row] > finding.weight:
                finding.weight = doubt.weights[row]
                finding.example = "" if doubt.is_on_record else _describe_row(window, row)
                finding.notes = doubt.word(row)

    def word(self) -> Iterator[str]:
        for finding in self.findings.values():
            yield from (f"{self.origin}{self._word_extent(finding)}: {note}" for note in finding.notes)

    def _word_extent(self, finding: _Finding) -> str:
        if not self.is_grid and (len(self.places) == 1 or not finding.example):
            return ""
        count = len(finding.places)
        extent = f", in {count:,} of {len(self.places):,} {'cells' if self.is_grid else 'seasons'}"
        if not finding.example:
            return extent
        return f"{extent} ({'such as ' if count > 1 else ''}{finding.example})"


def word_data_notes(groups: Sequence[Group], batches: Iterable[Batch], results: MemberResults) -> list[str]:
    """Each batch is a whole group, and `results` has a row for each member of the ensemble."""
    on_weather: dict[object, _WeatherNotes] = {}
    on_dates: dict[object, str] = {}
    for batch in batches:
        ran = results.days[batch.members] > 0
        if not ran.any():
            continue
        group = groups[batch.group]
        placed, prepared = prepare_seasons(group)
        members = batch.members[ran]
        firsts = (results.first_days[members] - np.datetime64(prepared.period.first)).astype(np.int64)
        seasons = _find_distinct(batch.cells[ran], firsts, results.days[members], prepared.period.days)
        for topic, text in _word_dated_inputs(prepared, seasons):
            on_dates.setdefault(topic, text)
        if prepared.period.is_synthetic:
            continue
        grid = placed.grid
        # The blocks of a grid are different objects, and tables may all have the same origin.
        key = grid.origin if grid else id(group.experiment.weather)
        notes = on_weather.setdefault(key, _WeatherNotes((grid or prepared.period.weather).origin, bool(grid)))
        for window in _make_windows(prepared, grid, seasons):
            notes.add(window, weigh_doubts(window, prepared.inputs.from_weather))
    return [*(note for notes in on_weather.values() for note in notes.word()), *on_dates.values()]


def _find_distinct(cells: IntArray, firsts: IntArray, days: IntArray, days_in_period: int) -> _Seasons:
    codes, season_of_member = np.unique(cells * days_in_period + firsts, return_inverse=True)
    shortest = np.full(len(codes), days.max())
    longest = np.zeros_like(shortest)
    np.minimum.at(shortest, season_of_member, days)
    np.maximum.at(longest, season_of_member, days)
    return _Seasons(codes // days_in_period, codes % days_in_period, shortest, longest)


def _make_windows(prepared: PreparedRun, grid: WeatherGrid | None, seasons: _Seasons) -> Iterator[Window]:
    period = prepared.period
    latitude = prepared.inputs.latitude
    latitudes = grid.site["latitude"] if grid else None if latitude is None else np.array([latitude])
    step = max(1, _DAYS_AT_A_TIME // int(seasons.longest.max()))
    for first in range(0, len(seasons.cells), step):
        some = slice(first, first + step)
        cells = seasons.cells[some]
        starts = period.rows.start + seasons.firsts[some]
        of_cells = None if latitudes is None else latitudes[cells]
        yield Window(grid or period.weather, cells, starts, seasons.longest[some], of_cells)


def _describe_row(window: Window, row: int) -> str:
    if not isinstance(window.weather, WeatherGrid):
        return f"that from {window.date(row)}"
    site = window.weather.site
    cell = window.cells[row]
    return f"that at latitude {site['latitude'][cell]:g}, longitude {site['longitude'][cell]:g}"


def _word_dated_inputs(prepared: PreparedRun, seasons: _Seasons) -> Iterator[DatedNote]:
    """On series, states and amounts that lie outside a season. They are the same in every cell."""
    inputs = prepared.inputs
    management = prepared.wired.experiment.management
    if not (inputs.measured or any(inputs.states) or any(map(management.dated, APPLIED))):
        return
    spans = []
    for first in np.unique(seasons.firsts).tolist():
        are_its = seasons.firsts == first
        lengths = {int(seasons.longest[are_its].max()), int(seasons.shortest[are_its].min())}
        spans += [(first, days) for days in sorted(lengths, reverse=True)]
    by_topic: dict[object, list[str]] = {}
    for span in spans:
        for topic, text in _word_season(prepared, *span):
            by_topic.setdefault(topic, []).append(text)
    for topic, texts in by_topic.items():
        is_always_so = texts.count(texts[0]) == len(spans)
        yield DatedNote(topic, texts[0] if is_always_so else f"In one season or more: {texts[0]}")


def _word_season(prepared: PreparedRun, first: int, days: int) -> Iterator[DatedNote]:
    """What a single run from this day of the period would be told, but for its weather."""
    period = attrs.evolve(prepared.period, first=prepared.period.date(first), days=days)
    series = {wire: rows[first:] for wire, rows in prepared.inputs.series.items()}
    season = attrs.evolve(prepared, period=period, inputs=attrs.evolve(prepared.inputs, series=series))
    yield from on_series(season, days)
    yield from on_unset_states(season, days)
    yield from on_late_amounts(season, days)
