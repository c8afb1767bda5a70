"""Five times between sunrise and sunset, as the Wageningen models tabulate them."""

import cropweave as cw
from cropweave_components.sources import GECROS

_POSITIONS = (0.0469101, 0.2307534, 0.5, 0.7692465, 0.9530899)
_WEIGHTS = (0.1184635, 0.2393144, 0.2844444, 0.2393144, 0.1184635)


@cw.strategy(process="clock", source=GECROS.equation("16-17"))
class TabulatedGaussPoints:
    """Gaussian integration with the constants of the code of GECROS. `GaussPoints` has the exact ones.

    The second and fourth times are off by 1e-5 of the day, for Gauss's rule has 0.2307653. As in the code, the times
    span the whole daylight. The paper prints the afternoon only, though temperature is not symmetric about noon.
    """

    tick: int = cw.input()
    day_length: float = cw.input()
    solar_time: float = cw.output()
    step_duration: float = cw.output()

    def count(self) -> int:
        return 5 if self.day_length > 0 else 0

    def step(self) -> None:
        self.solar_time = 12 + self.day_length * (_POSITIONS[self.tick] - 0.5)
        self.step_duration = self.day_length * _WEIGHTS[self.tick]
