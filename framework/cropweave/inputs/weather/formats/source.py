"""What a weather reader is given, and what the built-in ones give back."""

import datetime
import functools
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import attrs

from cropweave.errors import InputError
from cropweave.files.tables.reading import parse_table, read_table
from cropweave.files.tables.sheets import is_spreadsheet
from cropweave.files.tables.table import Table
from cropweave.files.text import decode, read_bytes
from cropweave.inputs.weather.estimates import Angstrom
from cropweave.inputs.weather.names import is_known, squash, without_unit
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import Remark
from cropweave.inputs.weather.spells import Flags

_HEAD_LENGTH = 32_768


@attrs.frozen
class WeatherFile:
    """A file of weather. `text` is its content, whatever the encoding, with lines that end in a line feed."""

    path: Path
    origin: str
    options: Options

    @functools.cached_property
    def _raw(self) -> bytes:
        return read_bytes(self.origin)

    @property
    def is_workbook(self) -> bool:
        return is_spreadsheet(self._raw)

    @functools.cached_property
    def text(self) -> str:
        return decode(self._raw, self.origin)

    @functools.cached_property
    def head(self) -> str:
        """The start of the text. A spreadsheet gives the rows down to its header, and a binary file its bytes."""
        raw = self._raw
        try:
            if self.is_workbook:
                return "\n".join([*self.table.preamble, "\t".join(self.table.columns)])
            return self.text[:_HEAD_LENGTH]
        except InputError:
            return raw[:_HEAD_LENGTH].decode("latin-1")

    @functools.cached_property
    def table(self) -> Table:
        if not self.is_workbook:
            return self.table_in(self.text)
        return read_table(
            self.origin, names=self._is_heading, sheet=self.options.sheet, date_format=self.options.date_format
        )

    def table_in(self, text: str) -> Table:
        """The table in a text that has the lines of this file, some of them blanked."""
        table = parse_table(text, self.origin, self._is_heading)
        return attrs.evolve(table, date_format=self.options.date_format)

    def _is_heading(self, name: str) -> bool:
        """Whether it is the name of a column that we know, or that the user has named."""
        if is_known(name):
            return True
        return any(squash(name) == squash(without_unit(text)) for text in self.options.columns.values())


class RowRemark(NamedTuple):
    """A remark on some rows, whose dates will follow its text."""

    text: str
    variables: tuple[str, ...]
    rows: Flags


@attrs.frozen
class WeatherTable:
    """A table whose columns are recognised by their names and units, and what its format says beyond them."""

    table: Table
    facts: Mapping[str, float] = attrs.Factory(dict)
    """By name: latitude, longitude, elevation, co2, wind_height and missing."""
    clock: datetime.tzinfo | str | None = None
    """The time zone of its stamps, or `solar`."""
    stamp: str | None = None
    """Where in a row's period its stamp is: start, middle or end."""
    holds_means: bool = False
    """Whether every value is a mean over its row's period, as radiation is, and not measured at the stamp."""
    meanings: Mapping[str, str] = attrs.Factory(dict)
    """The quantity of each column to which the format gives a meaning of its own. An empty one is not read."""
    angstrom: Angstrom | None = None
    """If given, the format itself has radiation made from the column `sunshine`, with these coefficients."""
    remarks: tuple[Remark, ...] = ()
    row_remarks: tuple[RowRemark, ...] = ()
    is_ordinary: bool = False
    """Then its other columns are the user's own, and are kept."""
    repeats_dates: bool = False
    """Whether the format may well have two rows for every date."""
