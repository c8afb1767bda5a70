"""The options of `read_weather`, checked. Each takes plain values, as TOML and the command line give them."""

import datetime
import math
import zoneinfo
from collections.abc import Mapping
from typing import Any

import attrs

from cropweave.declare import standard_inputs, values
from cropweave.declare.variables import Variable
from cropweave.errors import FileError, InputError, unknown_name
from cropweave.inputs.weather.names import QUANTITIES, TIMES

STAMPS = {"end": -0.5, "middle": 0.0, "start": 0.5}
"""Where the middle of a row's period is, in steps after its time stamp."""

_FILL = Variable("fill_gaps", "d", kind=int, min=0, max=366)
_HEIGHT = Variable("wind_height", "m", min=0.2, max=200)
_OFFSET = Variable("clock", "h", min=-12, max=14)
_COEFFICIENT = Variable("a radiation coefficient", "1", above=0, max=1)
_METHODS = {"sunshine": 2, "temperature": 1}


@attrs.frozen
class Options:
    columns: Mapping[str, str] = attrs.Factory(dict)
    date_format: str | None = None
    sheet: str | None = None
    missing: tuple[float, ...] = ()
    fill_gaps: int = 0
    estimate_radiation: str | None = None
    radiation_coefficients: tuple[float, ...] = ()
    limits: Mapping[str, tuple[float, float]] = attrs.Factory(dict)
    wind_height: float | None = None
    wind_to_2m: bool = False
    clock: datetime.tzinfo | str | None = None
    """The time zone of the stamps, or `solar`."""
    stamp: str | None = None

    @classmethod
    def of(cls, stated: Mapping[str, Any]) -> "Options":
        options = cls(**{name: _CHECKS[name](value) for name, value in stated.items() if value is not None})
        count = len(options.radiation_coefficients)
        if count and count != _METHODS.get(options.estimate_radiation or ""):
            raise InputError(
                "radiation_coefficients takes Angstrom's a and b with estimate_radiation sunshine, "
                "and one value with estimate_radiation temperature."
            )
        return options

    def known_height(self, stated: float | None, origin: str) -> float:
        if stated is None:
            raise FileError(f"{origin} does not say at what height its wind was measured. Give --wind-height.")
        return values.check_scalar(stated, _HEIGHT)


def _of_type(name: str, value: Any, kinds: Any, wanted: str) -> Any:
    if not isinstance(value, kinds):
        raise InputError(f"{name} must be {wanted}, not {value!r}.")
    return value


def _one_of(what: str, value: Any, known: Any) -> str:
    if str(value).lower() not in known:
        raise InputError(unknown_name(what, str(value), known))
    return str(value).lower()


def _numbers(name: str, value: Any) -> tuple[float, ...]:
    variable = _COEFFICIENT if name == "radiation_coefficients" else Variable(name, "1")
    return tuple(
        values.check_scalar(each, variable) for each in (value if isinstance(value, list | tuple) else [value])
    )


def _columns(value: Any) -> dict[str, str]:
    columns = {}
    for name, text in _of_type("columns", value, Mapping, 'a table such as {tmax = "TX (0.1 degC)"}').items():
        is_left_out = _of_type(f"columns.{name}", text, str, "text").lower() == "none"
        columns[_one_of("weather quantity", name, [*QUANTITIES, *TIMES])] = "" if is_left_out else text
    return columns


def _limits(value: Any) -> dict[str, tuple[float, float]]:
    variables = {each.name: each for each in (*standard_inputs.WEATHER, *standard_inputs.HOURLY_WEATHER)}
    limits = {}
    for key, stated in _of_type("limits", value, Mapping, "a table such as {rain = 500}").items():
        name = _one_of("weather variable", key, variables)
        *low, high = _numbers(f"the limit of {name}", stated) or (-math.inf,)
        low = low or [variables[name].range.least]
        if len(low) > 1 or low[0] > high:
            raise InputError(f"The limit of {name} is its highest value, or its lowest and highest, not {stated!r}.")
        limits[name] = (low[0], high)
    return limits


def _clock(value: Any) -> datetime.tzinfo | str:
    text = str(value).strip()
    if text.lower() == "solar":
        return "solar"
    if not text[:1].isalpha():
        return datetime.timezone(datetime.timedelta(hours=values.check_scalar(value, _OFFSET)))
    try:
        return zoneinfo.ZoneInfo(text)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(
            f"clock takes the hours ahead of UTC, a time zone such as Europe/Paris, or solar, not '{text}'."
        ) from error


_CHECKS: dict[str, Any] = {
    "columns": _columns,
    "date_format": lambda value: _of_type("date_format", value, str, "text such as '%d/%m/%Y'"),
    "sheet": lambda value: _of_type("sheet", value, str, "a name in quotes"),
    "missing": lambda value: _numbers("missing", value),
    "fill_gaps": lambda value: values.check_scalar(value, _FILL),
    "estimate_radiation": lambda value: _one_of("way to estimate radiation", value, _METHODS),
    "radiation_coefficients": lambda value: _numbers("radiation_coefficients", value),
    "limits": _limits,
    "wind_height": lambda value: values.check_scalar(value, _HEIGHT),
    "wind_to_2m": lambda value: _of_type("wind_to_2m", value, bool, "true or false"),
    "clock": _clock,
    "stamp": lambda value: _one_of("place of the time stamp", value, STAMPS),
}
