"""The supply of electrons and of CO2 to a leaf's enzymes. The defaults are wheat's."""

import math

import cropweave as cw
from cropweave_components.sources import DCAPS


def smooth_minimum(first: float, second: float, curvature: float) -> float:
    """The non-rectangular hyperbola of two rates: their minimum at a curvature of 1, and less below that."""
    product, total = first * second, first + second
    if product <= 0:
        return 0.0
    return 2 * product / (total + math.sqrt(max(0.0, total * total - 4 * curvature * product)))


@cw.strategy(process="electron_transport", source=DCAPS.equation("A45-A46"))
class HyperbolicElectronTransport:
    """Electron transport rises with the light on photosystem II, and levels off at its capacity."""

    absorbed_par: float = cw.input()
    jmax: float = cw.input()
    light_response_curvature: float = cw.parameter("1", default=0.7, min=0, max=1, symbol="theta")
    """Sharpness of the bend between the two limits."""
    spectral_correction: float = cw.parameter("1", default=0.15, min=0, max=1, symbol="f")
    """Share of the absorbed photons that drives no electrons."""
    electron_transport: float = cw.output(symbol="J")

    def step(self) -> None:
        on_photosystem_two = self.absorbed_par * (1 - self.spectral_correction) / 2
        self.electron_transport = smooth_minimum(on_photosystem_two, self.jmax, self.light_response_curvature)


@cw.strategy(process="intercellular_co2", source=DCAPS.equation(3))
class LinearCiCa:
    """Stomata hold the CO2 inside a leaf at a share of that outside, which falls as the air dries.

    The line reaches zero at 7.5 kPa for wheat and 4.4 kPa for sorghum, where even a watered crop stops assimilating.
    Raise `ci_ca_min` to prevent that.
    """

    co2: float = cw.input()
    leaf_vpd: float = cw.input()
    ci_ca_slope: float = cw.parameter("kPa-1", default=-0.12, min=-1, max=0)
    """Change of the share with the deficit."""
    ci_ca_intercept: float = cw.parameter("1", default=0.9, min=0, max=1)
    """The share in saturated air."""
    ci_ca_min: float = cw.parameter("1", default=0.0, min=0, max=1)
    """Lower limit of the share. The paper has none."""
    ci_ca_line: float = cw.output("1", max=1)
    """The share that the line gives, before the lower limit."""
    intercellular_co2: float = cw.output()

    def step(self) -> None:
        self.ci_ca_line = self.ci_ca_intercept + self.ci_ca_slope * self.leaf_vpd
        self.intercellular_co2 = self.co2 * max(self.ci_ca_min, self.ci_ca_line)
