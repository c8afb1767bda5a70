"""Roots that follow a descending front."""

import cropweave as cw
from cropweave_components.sources import GLAM, OURS


@cw.strategy(process="root_profile", source=GLAM)
class ExtractionFrontRoots:
    """A front that descends steadily from sowing. Above it, roots are denser the larger the canopy was by anthesis."""

    sown: bool = cw.input()
    lai: float = cw.input()
    had_flowered: bool = cw.input(variable="flowered", previous=True)
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    extraction_front_velocity: float = cw.parameter(
        "cm d-1", default=1.0, above=0, max=10, symbol="V_EF", unconfirmed=True
    )
    """Rate at which the front descends."""
    front_root_density: float = cw.parameter("cm cm-3", default=0.3, min=0, max=10, symbol="l_EF", unconfirmed=True)
    """Root length density at the front."""
    root_density_per_lai: float = cw.parameter("cm cm-3", default=1.0, min=0, max=10, symbol="dldL", unconfirmed=True)
    """Further root length density at the surface, per unit of leaf area index."""
    extraction_front: float = cw.state("cm", min=0)
    """Depth of the front. It goes on below the soil, which evens out the profile."""
    rooting_lai: float = cw.state("m2 m-2", min=0)
    """Leaf area index until anthesis, and its value then from that day on."""
    root_depth: float = cw.output(initial=0.0)
    root_length_density: list[float] = cw.output()

    def step(self) -> None:
        if self.sown:
            self.extraction_front += self.extraction_front_velocity
        self.root_depth = min(self.extraction_front, self.layer_bottom[self.soil_layer_count - 1])
        if not self.had_flowered:
            self.rooting_lai = self.lai
        for i in range(self.soil_layer_count):
            middle, density = self.layer_bottom[i] - self.layer_thickness[i] / 2, 0.0
            if middle <= self.extraction_front:
                nearness = 1 - middle / self.extraction_front
                density = self.front_root_density + self.root_density_per_lai * self.rooting_lai * nearness
            self.root_length_density[i] = density


@cw.strategy(process="root_depth", source=OURS)
class ThermalRootFront:
    """Roots deepen with thermal time from emergence to anthesis, as far as the soil goes."""

    emerged: bool = cw.input()
    flowered: bool = cw.input()
    shoot_thermal_time: float = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    seedling_root_depth: float = cw.parameter("cm", default=10.0, above=0, max=100, unconfirmed=True)
    """Depth of the roots until emergence."""
    root_front_rate: float = cw.parameter("cm K-1 d-1", default=0.12, min=0, max=1)
    """Descent per thermal time. The default is APSIM's 3 cm a day at 25 degC."""
    root_depth: float = cw.state()

    def start(self) -> None:
        self.root_depth = min(self.seedling_root_depth, self.layer_bottom[self.soil_layer_count - 1])

    def step(self) -> None:
        if self.emerged and not self.flowered:
            deeper = self.root_depth + self.root_front_rate * self.shoot_thermal_time
            self.root_depth = min(deeper, self.layer_bottom[self.soil_layer_count - 1])
