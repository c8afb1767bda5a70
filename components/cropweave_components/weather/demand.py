"""The evaporation that the weather could drive."""

import cropweave as cw
from cropweave_components.sources import GLAM_PARTI
from cropweave_components.weather.humidity import saturation_vapour_pressure


@cw.strategy(process="evaporative_demand", source=GLAM_PARTI.equation(6))
class PriestleyTaylorDemand:
    """Priestley-Taylor evaporation, before any heat goes into the ground.

    As in GLAM's code, net radiation has no long-wave term, and the coefficient rises with the dryness of the air.
    """

    tmin: float = cw.input()
    tmax: float = cw.input()
    radiation: float = cw.input()
    daytime_vpd: float = cw.input()
    albedo: float = cw.parameter("1", default=0.2, min=0, max=1, unconfirmed=True)
    """Share of radiation that the field reflects."""
    priestley_taylor_coefficient: float = cw.parameter(
        "1", default=1.26, min=1, max=2, symbol="alpha_0", unconfirmed=True
    )
    """The coefficient at the reference deficit."""
    reference_vpd: float = cw.parameter("kPa", default=1.0, above=0, max=10, symbol="V_ref", unconfirmed=True)
    """Deficit at which the coefficient has its nominal value."""
    latent_heat: float = cw.parameter("MJ kg-1", default=2.45, min=2, max=3, symbol="lambda", unconfirmed=True)
    """Latent heat of vaporisation of water."""
    psychrometric_constant: float = cw.parameter(
        "kPa K-1", default=0.066, min=0.03, max=0.08, symbol="gamma", unconfirmed=True
    )
    """It falls with air pressure, and so with height."""
    evaporative_demand: float = cw.output()

    def step(self) -> None:
        temperature = (self.tmin + self.tmax) / 2
        slope = 4098 * saturation_vapour_pressure(temperature) / (temperature + 237.3) ** 2
        alpha = 1 + (self.priestley_taylor_coefficient - 1) * self.daytime_vpd / self.reference_vpd
        net_radiation = (1 - self.albedo) * self.radiation
        self.evaporative_demand = (
            alpha * slope * net_radiation / (self.latent_heat * (slope + self.psychrometric_constant))
        )
