"""The day as it is seen from the ground."""

import cropweave as cw
from cropweave_components.sources import OURS
from cropweave_components.weather.sun import harmonic_declination, hours_above, solar_path


@cw.strategy(process="photoperiod", source=OURS)
class ApparentDayLength:
    """The time for which any of the sun can be seen, which is some minutes more than the geometric day_length.

    The SiriusQuality components take day length as an input, and do not say how to find it.
    """

    latitude: float = cw.input()
    day_of_year: int = cw.input()
    sunrise_elevation: float = cw.parameter("degree", default=-0.833, min=-18, max=5, unconfirmed=True)
    """Elevation of the sun's centre as the day starts and ends. The default allows for its radius and refraction."""
    photoperiod: float = cw.output()

    def step(self) -> None:
        offset, amplitude = solar_path(self.latitude, harmonic_declination(self.day_of_year, 10.0))
        self.photoperiod = hours_above(self.sunrise_elevation, offset, amplitude)
