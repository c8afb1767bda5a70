"""Formats whose programs take each column to be in one unit, whatever a file says."""

from collections.abc import Mapping

from cropweave.inputs.weather import names
from cropweave.inputs.weather.record import Remark
from cropweave.inputs.weather.units import find_conversion


def remark_on_units(stated: Mapping[str, str], fixed: Mapping[str, str], program: str) -> tuple[Remark, ...]:
    """On each column for which a file states another unit than the program's."""
    remarks = []
    for label, unit in fixed.items():
        recognition = names.recognise(label)
        if recognition is None or label not in stated:
            continue
        kind = names.QUANTITIES[recognition.quantity].kind
        if find_conversion(stated[label], kind) not in (None, find_conversion(unit, kind)):
            text = f"{label} is read in {unit}, as {program} does, though the file says {stated[label]}."
            remarks.append(Remark(f"{text} --column changes that.", (recognition.quantity,)))
    return tuple(remarks)
