"""Tells a file's code for a missing value, such as -99 or 99.99, from a value that is merely wrong."""

import re

import numpy as np

from cropweave.inputs.weather.options import LONGEST_FILLED_GAP
from cropweave.inputs.weather.record import Record
from cropweave.inputs.weather.spells import find_spells
from cropweave.inputs.weather.units import DAY

_CODE = re.compile(r"-?(99+(\.9+)?|888+(\.8+)?|777+(\.7+)?|3276[678]|65535|1e\+\d\d)")


def is_code(number: float) -> bool:
    return bool(_CODE.fullmatch(f"{number:.6g}"))


def advise_on_code(weather: Record, name: str, value: float) -> str:
    """A sentence, if this value of a variable looks like a code in the unit of its file, and else nothing."""
    source = weather.sources.get(name)
    if source is None or source.step != DAY:
        return ""
    in_file = source.undo_conversion(value)
    if not is_code(in_file):
        return ""
    column = np.atleast_2d(weather.columns[name])
    rows, days = np.nonzero((column == value) | np.isnan(column))
    gaps = find_spells(rows * (weather.days + 1) + days)  # with a day between the cells of a grid
    longest = max((gap.length for gap in gaps if gap.length <= LONGEST_FILLED_GAP), default=0)
    if not longest:
        return ""
    return f"If {in_file:.6g} stands for a missing value, give --missing {in_file:.6g} --fill-gaps {longest}."
