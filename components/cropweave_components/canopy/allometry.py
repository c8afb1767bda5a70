"""The mass of leaves and stems that goes with a leaf area."""

import cropweave as cw
from cropweave_components.sources import GLAM_PARTI, OURS


@cw.strategy(process="specific_leaf_area", source=GLAM_PARTI.equation("1-2", 19))
class AccumulatedTmaxSLA:
    """Specific leaf area that falls as maximum temperatures add up from emergence, and faster under drought.

    The paper's parabola rises again after 2399 degC d, where drought would add leaf area. We hold it at its minimum.
    """

    tmax: float = cw.input()
    water_stress: float = cw.input(default=0.0)
    sla_at_emergence: float = cw.parameter("m2 g-1", default=0.0501, above=0, max=0.2)
    """Constant term of the parabola."""
    sla_decline: float = cw.parameter("m2 g-1 K-1 d-1", default=2.96e-5, min=0, max=1e-3)
    """Linear term of the parabola, which is subtracted."""
    sla_curvature: float = cw.parameter("m2 g-1 K-2 d-2", default=6.17e-9, above=0, max=1e-6)
    """Quadratic term of the parabola."""
    tmax_sum: float = cw.state("degC d", symbol="T_mac")
    """Sum of maximum temperatures from emergence, weighted by stress. Days below 0 degC lower it, but not past 0."""
    specific_leaf_area: float = cw.state()

    def validate(self) -> None:
        if self.sla_decline**2 >= 4 * self.sla_at_emergence * self.sla_curvature:
            raise ValueError("specific leaf area would fall to zero")

    def step(self) -> None:
        self.tmax_sum = max(0.0, self.tmax_sum + (1 + self.water_stress) * self.tmax)
        heat = min(self.tmax_sum, self.sla_decline / (2 * self.sla_curvature))
        self.specific_leaf_area = self.sla_at_emergence - self.sla_decline * heat + self.sla_curvature * heat * heat


@cw.strategy(process="allometry", source=GLAM_PARTI.equation("3-5", "20-22"))
class LeafStemAllometry:
    """Stem mass as a power of leaf mass. Under drought, the day's change in leaf area counts extra for the stem.

    The base of that power can be negative in Eq 22 as printed, so we floor it at zero. The coefficients are those of
    Ratjen and Kage's wheat model, to which the paper refers.
    """

    lai: float = cw.input()
    previous_lai: float = cw.input(variable="lai", previous=True)
    specific_leaf_area: float = cw.input(above=0)
    yellow_leaf_mass: float = cw.input(previous=True, default=0.0)
    water_stress: float = cw.input(default=0.0)
    stem_coefficient: float = cw.parameter("1", default=0.11883729385240965, min=0, max=10, symbol="h")
    """Stem mass, in g m-2, at a leaf mass of 1 g m-2. The default is exp(-2.13)."""
    stem_exponent: float = cw.parameter("1", default=1.46, min=0.5, max=3, symbol="g")
    """Power of leaf mass to which stem mass is proportional."""
    structural_mass: float = cw.output()

    def step(self) -> None:
        leaves = self.lai / self.specific_leaf_area + self.yellow_leaf_mass
        favoured = leaves + self.water_stress * (self.lai - self.previous_lai) / self.specific_leaf_area
        self.structural_mass = leaves + self.stem_coefficient * max(0.0, favoured) ** self.stem_exponent


@cw.strategy(process="leaf_yellowing", source=OURS)
class NoLeafYellowing:
    """Leaf area that is lost before anthesis leaves no yellow mass behind."""

    yellow_leaf_mass: float = cw.output(idle=0.0)

    def step(self) -> None:
        self.yellow_leaf_mass = 0.0


@cw.strategy(process="leaf_yellowing", source=GLAM_PARTI.equation(12))
class ShrinkageLeafYellowing:
    """Leaf area that is lost becomes yellow leaf.

    This can run away. The day's leaf area already balances biomass, so the yellow mass is counted twice, and the
    next day takes it from the green leaves again. A long drought then kills the whole canopy in a few weeks.
    """

    lai: float = cw.input()
    previous_lai: float = cw.input(variable="lai", previous=True)
    specific_leaf_area: float = cw.input(above=0)
    yellow_leaf_mass: float = cw.state()

    def step(self) -> None:
        self.yellow_leaf_mass += max(0.0, self.previous_lai - self.lai) / self.specific_leaf_area


@cw.strategy(process="organ_masses", source=GLAM_PARTI.equation("4-5"))
class LeafAndStemMass:
    """Reports the mass of leaves, and the rest of the biomass as stem."""

    lai: float = cw.input()
    specific_leaf_area: float = cw.input(above=0)
    yellow_leaf_mass: float = cw.input(default=0.0)
    biomass: float = cw.input()
    leaf_mass: float = cw.state("g m-2", min=0)
    """Green and yellow leaves. It keeps its last value once the allometry stops."""
    stem_mass: float = cw.state("g m-2", min=0)
    """Biomass that is not leaf. It keeps its last value once the allometry stops."""

    def step(self) -> None:
        self.leaf_mass = min(self.biomass, self.lai / self.specific_leaf_area + self.yellow_leaf_mass)
        self.stem_mass = self.biomass - self.leaf_mass
