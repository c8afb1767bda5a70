"""Properties of the air as GECROS has them, and estimates of its humidity and speed where records lack them."""

import cropweave as cw
from cropweave_components.sources import OURS
from cropweave_components.weather.humidity import saturation_vapour_pressure


def saturation_pressure(temperature: float) -> float:
    """In kPa, with Goudriaan and van Laar's constants."""
    return saturation_vapour_pressure(temperature, 0.611, 17.4, 239.0)


def molar_density(temperature: float) -> float:
    """In mol m-3, at 1 bar. Divided by a resistance in s m-1, it gives a conductance in mol m-2 s-1."""
    return 44.6 * 273 / (temperature + 273)


@cw.strategy(process="vapour_pressure", source=OURS)
class DewPointAtMinimum:
    """Vapour pressure of air that is saturated at the day's lowest temperature. It is too high in arid climates."""

    tmin: float = cw.input()
    vapour_pressure: float = cw.output()

    def step(self) -> None:
        self.vapour_pressure = saturation_pressure(self.tmin)


@cw.strategy(process="wind", source=OURS)
class TypicalWind:
    """The same wind on every day."""

    typical_wind: float = cw.parameter("m s-1", default=2.0, min=0, max=20, unconfirmed=True)
    """Its speed."""
    wind: float = cw.output()

    def step(self) -> None:
        self.wind = self.typical_wind
