"""A pump for CO2 within one cell, as cyanobacteria have."""

import cropweave as cw
from cropweave_components.photosynthesis.polynomials import quadratic_root
from cropweave_components.sources import GECROS

RATE = "umol m-2 s-1"


@cw.strategy(process="concentrating_mechanism", source=GECROS.at("Text 2"))
class SingleCellCcm:
    """Assimilation behind a pump of a given rate, at a given CO2 in the cytosol, under one limitation.

    It stands alone. The paper uses it to show that the C4 model, with other parameters, will do for such a pump.
    """

    cytosol_co2: float = cw.input("ppm", min=0, symbol="C_m")
    """CO2 outside the compartment that holds Rubisco."""
    pump_rate: float = cw.input(RATE, min=0, symbol="V_p")
    """CO2 carried into that compartment."""
    leak_conductance: float = cw.input("mol m-2 s-1", above=0, symbol="g_x")
    """Conductance of its wall."""
    limiting_rate: float = cw.input(RATE, min=0, symbol="x_1")
    """Carboxylation at saturating CO2, as Rubisco or electrons limit it."""
    half_saturation_co2: float = cw.input("ppm", above=0, symbol="x_2")
    """CO2 at which carboxylation is half of that."""
    photorespiratory_compensation: float = cw.input("ppm", min=0, symbol="Gamma_star")
    """CO2 at which photorespiration equals carboxylation."""
    day_respiration: float = cw.input(min=0)
    cytosol_respiration: float = cw.input(RATE, min=0, symbol="R_m")
    """The part of day respiration that arises outside the compartment."""
    photorespiration_outside: float = cw.parameter("1", default=1.0, min=0, max=1, symbol="zeta")
    """Share of photorespired CO2 that is set free outside it: 1 in a single cell, and 0 with Kranz anatomy."""
    carboxylation_co2: float = cw.output("ppm", min=0, symbol="C_c")
    """CO2 around Rubisco."""
    net_assimilation: float = cw.output()

    def step(self) -> None:
        x1, x2, gamma_star = self.limiting_rate, self.half_saturation_co2, self.photorespiratory_compensation
        inflow = self.pump_rate + self.day_respiration - self.cytosol_respiration
        inflow += self.leak_conductance * self.cytosol_co2
        b = x1 - inflow + self.leak_conductance * x2
        c = -inflow * x2 - (1 - self.photorespiration_outside) * gamma_star * x1
        self.carboxylation_co2 = cc = quadratic_root(self.leak_conductance, b, c)
        self.net_assimilation = (cc - gamma_star) * x1 / (cc + x2) - self.day_respiration
