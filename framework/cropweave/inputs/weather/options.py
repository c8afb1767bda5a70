"""The options of `read_weather`, checked. Each takes plain values, as TOML and the command line give them."""

import datetime
import inspect
import re
import zoneinfo
from collections.abc import Callable, Collection, Mapping
from typing import Any

import attrs

from cropweave.declare import standard_inputs, values
from cropweave.declare.variables import Variable
from cropweave.errors import FileError, InputError, unknown_name
from cropweave.files.toml import as_table
from cropweave.inputs.weather.names import QUANTITIES, TIMES

STAMPS = {"end": -0.5, "middle": 0.0, "start": 0.5}
"""Where the middle of a row's period is, in steps after its time stamp."""
LONGEST_FILLED_GAP = 366

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FILL = Variable("fill_gaps", "d", kind=int, min=0, max=LONGEST_FILLED_GAP)
_HEIGHT = Variable("wind_height", "m", min=0.2, max=200)
_OFFSET = Variable("clock", "h", min=-12, max=14)
_COEFFICIENT = Variable("a radiation coefficient", "1", above=0, max=1)
_COEFFICIENT_COUNTS = {"sunshine": 2, "temperature": 1}
"""The ways to estimate radiation, and how many coefficients each takes."""


@attrs.frozen
class Options:
    columns: Mapping[str, str] = attrs.Factory(dict)
    date_format: str | None = None
    sheet: str | None = None
    missing: tuple[float, ...] = ()
    missing_words: frozenset[str] = frozenset()
    """Those of the marks for a missing value that are not numbers, in lower case."""
    fill_gaps: int = 0
    estimate_radiation: str | None = None
    radiation_coefficients: tuple[float, ...] = ()
    limits: Mapping[str, tuple[float, float]] = attrs.Factory(dict)
    wind_height: float | None = None
    wind_to_2m: bool = False
    clock: datetime.tzinfo | str | None = None
    """The time zone of the stamps, or `solar`."""
    stamp: str | None = None


def check_options(**stated: Any) -> Options:
    """An option that is None keeps its default."""
    stated["missing"], words = _split_missing(stated.get("missing"))
    checked = {name: _CHECKS[name](value) for name, value in stated.items() if value is not None}
    options = Options(**checked, missing_words=words)
    count = len(options.radiation_coefficients)
    if count and count != _COEFFICIENT_COUNTS.get(options.estimate_radiation or ""):
        raise InputError(
            "radiation_coefficients takes Angstrom's a and b with estimate_radiation sunshine, "
            "and one value with estimate_radiation temperature."
        )
    return options


def check_option_names(options: object, reader: Callable[..., object]) -> dict[str, Any]:
    """A file's table `read_weather`, which may have only the keywords of this reader."""
    _, *keywords = inspect.signature(reader).parameters
    return as_table(options, "read_weather", keywords)


def require_one_wind_height(heights: Collection[float], origin: str) -> float | None:
    """The height that the files share, if any states one."""
    if len(heights) > 1:
        raise FileError(f"{origin} have wind at {min(heights):g} m and at {max(heights):g} m. Give --wind-to-2m.")
    return next(iter(heights), None)


def require_wind_height(height: float | None, origin: str) -> float:
    if height is None:
        raise FileError(f"{origin} does not say at what height its wind was measured. Give --wind-height.")
    return values.check_scalar(height, _HEIGHT)


def _split_missing(value: Any) -> tuple[list[Any], frozenset[str]]:
    """The codes that are numbers, and those that are words."""
    if value is None:
        return [], frozenset()
    codes = value if isinstance(value, list | tuple) else [value]
    words = [code for code in codes if isinstance(code, str) and not re.fullmatch(_NUMBER, code.strip())]
    numbers = [code for code in codes if code not in words]
    return numbers, frozenset(word.strip().lower() for word in words)


def _check_type(name: str, value: Any, kinds: Any, wanted: str) -> Any:
    if not isinstance(value, kinds):
        raise InputError(f"{name} must be {wanted}, not {value!r}.")
    return value


def _check_choice(what: str, value: Any, known: Any) -> str:
    choice = str(value).lower()
    if choice not in known:
        raise InputError(unknown_name(what, str(value), known))
    return choice


def _check_numbers(value: Any, variable: Variable) -> tuple[float, ...]:
    """From one number or several."""
    numbers = value if isinstance(value, list | tuple) else [value]
    return tuple(values.check_scalar(number, variable) for number in numbers)


def _check_columns(value: Any) -> dict[str, str]:
    """A quantity that the user leaves out, with `none`, gets an empty text."""
    _check_type("columns", value, Mapping, 'a table such as {tmax = "TX (0.1 degC)"}')
    columns = {}
    for name, text in value.items():
        _check_type(f"columns.{name}", text, str, "text")
        quantity = _check_choice("weather quantity", name, [*QUANTITIES, *TIMES])
        columns[quantity] = "" if text.lower() == "none" else text
    return columns


def _check_limits(value: Any) -> dict[str, tuple[float, float]]:
    _check_type("limits", value, Mapping, "a table such as {rain = 500}")
    variables = {variable.name: variable for variable in (*standard_inputs.WEATHER, *standard_inputs.HOURLY_WEATHER)}
    limits = {}
    for key, stated in value.items():
        name = _check_choice("weather variable", key, variables)
        bounds = _check_numbers(stated, Variable(f"the limit of {name}", "1"))
        if len(bounds) == 1:
            bounds = (variables[name].range.least, bounds[0])
        if len(bounds) != 2 or bounds[0] > bounds[1]:
            raise InputError(f"The limit of {name} is its highest value, or its lowest and highest, not {stated!r}.")
        limits[name] = (bounds[0], bounds[1])
    return limits


def _check_clock(value: Any) -> datetime.tzinfo | str:
    text = str(value).strip()
    if text.lower() == "solar":
        return "solar"
    if not text[:1].isalpha():
        hours = values.check_scalar(value, _OFFSET)
        return datetime.timezone(datetime.timedelta(hours=hours))
    try:
        return zoneinfo.ZoneInfo(text)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(
            f"clock takes the hours ahead of UTC, a time zone such as Europe/Paris, or solar, not '{text}'."
        ) from error


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "columns": _check_columns,
    "date_format": lambda value: _check_type("date_format", value, str, "text such as '%d/%m/%Y'"),
    "sheet": lambda value: _check_type("sheet", value, str, "a name in quotes"),
    "missing": lambda value: _check_numbers(value, Variable("missing", "1")),
    "fill_gaps": lambda value: values.check_scalar(value, _FILL),
    "estimate_radiation": lambda value: _check_choice("way to estimate radiation", value, _COEFFICIENT_COUNTS),
    "radiation_coefficients": lambda value: _check_numbers(value, _COEFFICIENT),
    "limits": _check_limits,
    "wind_height": lambda value: values.check_scalar(value, _HEIGHT),
    "wind_to_2m": lambda value: _check_type("wind_to_2m", value, bool, "true or false"),
    "clock": _check_clock,
    "stamp": lambda value: _check_choice("place of the time stamp", value, STAMPS),
}
