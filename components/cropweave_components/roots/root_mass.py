"""Roots that grow with the shoot, and spread through the soil by mass."""

import math

import cropweave as cw
from cropweave_components.sources import GLAM_PARTI, OURS


@cw.strategy(process="root_partitioning", source=GLAM_PARTI.equation("15-16"))
class BaretRootPartitioning:
    """The roots' share of growth, which falls from emergence to spiking. We floor it at zero."""

    spiking_progress: float = cw.input()
    initial_root_share: float = cw.parameter("1", default=0.48, min=0, max=0.9)
    """The roots' share at emergence."""
    root_share_asymptote: float = cw.parameter("1", default=-0.15, min=-1, max=0.9)
    """The value towards which the share decays."""
    root_share_decay: float = cw.parameter("1", default=0.98, min=0, max=10)
    """Rate of that decay, with the time from emergence to spiking as 1."""
    root_share: float = cw.output()

    def step(self) -> None:
        remaining = math.exp(-self.root_share_decay * self.spiking_progress)
        excess = (self.initial_root_share - self.root_share_asymptote) * remaining
        self.root_share = max(0.0, self.root_share_asymptote + excess)


@cw.strategy(process="root_growth", source=GLAM_PARTI.equation(14))
class RootGrowth:
    """Root mass that grows in step with the shoot. It is added to the shoot's growth, not taken from it."""

    growth: float = cw.input()
    seedling_growth: float = cw.input()
    root_share: float = cw.input()
    root_mass: float = cw.state()

    def step(self) -> None:
        self.root_mass += (self.growth + self.seedling_growth) * self.root_share / (1 - self.root_share)


@cw.strategy(process="root_profile", source=GLAM_PARTI.equation("17-18"))
class GaleGrigalRootProfile:
    """Root length that falls exponentially with depth, with no rooting front.

    Depth is in cm. Eq 17 gives a length per layer, which we divide by the layer's thickness.
    """

    root_mass: float = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    specific_root_weight: float = cw.parameter()
    root_profile_shape: float = cw.parameter()
    layer_root_share: list[float] = cw.state("1", min=0, max=1, over=cw.SOIL_LAYER)
    """Share of all root length that lies in a layer."""
    root_length_density: list[float] = cw.state()

    def start(self) -> None:
        for i in range(self.soil_layer_count):
            top = self.layer_bottom[i] - self.layer_thickness[i]
            self.layer_root_share[i] = self.root_profile_shape**top - self.root_profile_shape ** self.layer_bottom[i]

    def step(self) -> None:
        length = 10 * self.root_mass / self.specific_root_weight  # 1 km m-2 is 10 cm cm-2
        for i in range(self.soil_layer_count):
            self.root_length_density[i] = length * self.layer_root_share[i] / self.layer_thickness[i]


def share_per_cm(shape: float, root_depth: float, bottom: float, thickness: float) -> float:
    """The share of all roots that is in each cm of a layer, if Eq 18's profile ends at `root_depth`."""
    between: float = shape ** min(root_depth, bottom - thickness) - shape ** min(root_depth, bottom)
    return between / ((1 - math.pow(shape, root_depth)) * thickness)


@cw.strategy(process="root_profile", source=OURS)
class RootProfileToFront:
    """GLAM-Parti's exponential profile, cut at the root front and scaled so that it still holds all the roots."""

    first_mass: float = cw.input(variable="dawn.root_mass")
    first_depth: float = cw.input(variable="root_depth", previous=True, above=0)
    root_mass: float = cw.input()
    root_depth: float = cw.input(above=0)
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    specific_root_weight: float = cw.parameter()
    root_profile_shape: float = cw.parameter()
    root_length_density: list[float] = cw.state()

    def start(self) -> None:
        length, shape = 10 * self.first_mass / self.specific_root_weight, self.root_profile_shape
        for i in range(self.soil_layer_count):
            share = share_per_cm(shape, self.first_depth, self.layer_bottom[i], self.layer_thickness[i])
            self.root_length_density[i] = length * share

    def step(self) -> None:
        length, shape = 10 * self.root_mass / self.specific_root_weight, self.root_profile_shape
        for i in range(self.soil_layer_count):
            share = share_per_cm(shape, self.root_depth, self.layer_bottom[i], self.layer_thickness[i])
            self.root_length_density[i] = length * share
