"""An experiment: a model with all that it runs on."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from cropweave import shorthands
from cropweave.compose.composition import Composition
from cropweave.experiment.factors import Factor
from cropweave.experiment.layers import Layer, Overrides
from cropweave.inputs.management import Management
from cropweave.inputs.soil.soil import Soil
from cropweave.inputs.sowing import Sowing, year_of
from cropweave.inputs.weather.grid import WeatherGrid
from cropweave.inputs.weather.record import Weather


@attrs.frozen
class Experiment:
    """A model and what it runs on. Make one with `read_experiment`.

    It can stand for the model in any function that runs one.
    """

    model: Composition
    """The composition, with the file's presets, swaps and values."""
    weather: Weather | None = None
    """The weather, if the file names any."""
    site: Mapping[str, float] = attrs.Factory(dict)
    soil: Soil | None = None
    """The soil, if the file gives one."""
    management: Management = attrs.Factory(Management)
    """The sowing, irrigation and fertiliser."""
    sowing: Sowing | None = None
    end: datetime.date | None = None
    days: int | None = None
    shift: Mapping[str, float] = attrs.Factory(dict)
    grid: WeatherGrid | None = None
    """Weather for many places, of which `weather` is then the first."""
    factors: tuple[Factor, ...] = ()
    rotation: tuple[Overrides | None, ...] = ()
    """What each crop changes. None is a year of fallow."""
    files: tuple[Path, ...] = ()
    """Every file that it reads."""
    layers: tuple[Layer, ...] = attrs.field(default=(), eq=False, repr=False)
    """What each file and each call said, in order. All the other attributes are resolved from them."""

    @property
    def given_sowing(self) -> Sowing | None:
        """Its own sowing outranks the management's."""
        return self.sowing or self.management.sowing

    @property
    def is_ensemble(self) -> bool:
        return bool(self.factors or self.grid)

    @property
    def is_yearly(self) -> bool:
        """Whether its sowing comes in every year of its weather."""
        return bool(self.weather and self.given_sowing and not year_of(self.given_sowing))

    def run(self, **options: Any) -> "shorthands.Result":
        """Simulate one season. The options are those of `Simulation`."""
        return shorthands.run(self, **options)
