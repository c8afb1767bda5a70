"""Bridges between the two ways in which models know roots: by their depth, and by their length in each layer."""

import cropweave as cw
from cropweave_components.sources import OURS


@cw.strategy(process="root_depth_from_profile", source=OURS)
class DepthFromRootProfile:
    """Roots reach the base of the deepest layer that had enough of them yesterday."""

    root_length_density: list[float] = cw.input(previous=True)
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    rooted_layer_density: float = cw.parameter("cm cm-3", default=0.02, min=0, max=10, unconfirmed=True)
    """Root length density above which a layer counts as rooted."""
    root_depth: float = cw.output(initial=0.0)

    def step(self) -> None:
        self.root_depth = 0.0
        for i in range(self.soil_layer_count):
            if self.root_length_density[i] > self.rooted_layer_density:
                self.root_depth = self.layer_bottom[i]


@cw.strategy(process="root_profile_from_depth", source=OURS)
class RootProfileFromDepth:
    """Root length density that rises in a straight line from the root front to the surface."""

    root_depth: float = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    front_root_density: float = cw.parameter("cm cm-3", default=0.3, min=0, max=10, symbol="l_EF", unconfirmed=True)
    """Root length density at the front."""
    surface_root_density: float = cw.parameter("cm cm-3", default=3.3, min=0, max=20, unconfirmed=True)
    """Root length density at the surface."""
    root_length_density: list[float] = cw.output()

    def step(self) -> None:
        rise = self.surface_root_density - self.front_root_density
        for i in range(self.soil_layer_count):
            top = self.layer_bottom[i] - self.layer_thickness[i]
            self.root_length_density[i] = 0.0
            if top < self.root_depth:
                self.root_length_density[i] = self.front_root_density + rise * (1 - top / self.root_depth)
