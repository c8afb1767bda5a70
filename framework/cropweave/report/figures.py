"""The one way to plot."""

import functools
from collections.abc import Sequence

from matplotlib.figure import Figure

from cropweave.analyse.calibrate import Calibration
from cropweave.analyse.compare import Comparison
from cropweave.analyse.evaluate import Evaluation
from cropweave.analyse.sensitivity import Sensitivity
from cropweave.compose.composition import Composition
from cropweave.declare.tables import Table
from cropweave.errors import InputError
from cropweave.files.saving import check_output, replace_file
from cropweave.files.text import FilePath
from cropweave.inputs.weather.record import Weather
from cropweave.report.graph_picture import draw_graph
from cropweave.report.panels import literal_text
from cropweave.report.run_figures import draw_comparison, draw_rotation, draw_season
from cropweave.report.score_figures import draw_calibration, draw_evaluation, draw_sensitivity
from cropweave.report.table_picture import draw_table
from cropweave.report.weather_figure import draw_weather
from cropweave.rotations.rotation import Rotation
from cropweave.simulate.result import Result

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


@literal_text()
def plot(
    thing: object,
    path: FilePath | None = None,
    *,
    variables: Sequence[str] = (),
    overview: bool = False,
    slot: str | None = None,
    compact: bool = False,
) -> Figure:
    """Draw the graph of a model, weather, a table, or any result, and save it if a file is named.

    That of a season, a comparison, a rotation, an ensemble, an evaluation, a calibration or a sensitivity will do.
    A season shows `variables`, or else the model's highlights. Its arrays are stacked, except those over the soil.
    `overview`, `slot` and `compact` choose the graph of a model, as they do for `diagram`.
    """
    if path is not None:
        check_output(path, PICTURE_SUFFIXES)
    names = [variables] if isinstance(variables, str) else list(variables)
    if isinstance(thing, Composition):
        figure = draw_graph(thing, overview=overview, slot=slot, compact=compact)
    elif overview or compact or slot is not None:
        raise InputError(f"overview, slot and compact are for the graph of a model, not for a {type(thing).__name__}.")
    else:
        figure = _draw(thing, names)
    if path is not None:
        save(figure, path)
    return figure


@literal_text()
def save(figure: Figure, path: FilePath) -> None:
    with replace_file(path) as draft:
        figure.savefig(draft, dpi=110)


@functools.singledispatch
def _draw(subject: object, names: list[str]) -> Figure:
    # An ensemble's Dataset is not registered below, since importing xarray would slow the plot of one season.
    import xarray as xr

    from cropweave.report.ensemble_figures import draw_ensemble

    if not isinstance(subject, xr.Dataset):
        raise InputError(f"Only a model, or what its runs give, can be plotted, not {type(subject).__name__}.")
    return draw_ensemble(subject, names)


_draw.register(Result, draw_season)
_draw.register(Comparison, draw_comparison)
_draw.register(Rotation, draw_rotation)
_draw.register(Sensitivity, draw_sensitivity)
# These have no variables to choose from.
_draw.register(Table, lambda table, names: draw_table(table))
_draw.register(Weather, lambda weather, names: draw_weather(weather))
_draw.register(Evaluation, lambda evaluation, names: draw_evaluation(evaluation))
_draw.register(Calibration, lambda calibration, names: draw_calibration(calibration))
