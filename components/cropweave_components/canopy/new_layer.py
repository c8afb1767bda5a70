"""When a leaf layer appears, and all that is fixed about it on that day."""

import math

import cropweave as cw
from cropweave_components.sources import SQ_WHEAT_LAI

M2_PER_CM2 = 1e-4


def flag_leaf_rank(final_leaf_number: float) -> int:
    """The paper's N. A half rounds up, where Python's round() would go to the even number."""
    return math.floor(final_leaf_number + 0.5)


def tiller_shift(cohort: int) -> float:
    """Phytomers by which the leaves of a cohort lag behind those of the main stems, which are cohort 1 (Eq 11)."""
    if cohort == 1:
        return 0.0
    if cohort == 2:
        return 0.35
    return 0.75 if cohort <= 5 else 1.0


@cw.strategy(process="layer_appearance", source=SQ_WHEAT_LAI.at("section 2, as in the authors' program"))
class LeafLayerAppearance:
    """A layer appears with each leaf tip on the main stem, up to the flag leaf, and at most one a day."""

    leaf_number: float = cw.input()
    final_leaf_number: float = cw.input()
    leaf_layer_count: int = cw.state()
    new_layer: bool = cw.output()

    def step(self) -> None:
        tips = math.floor(self.leaf_number) + 1 if self.leaf_number > 0 else 0
        if self.final_leaf_number > 0:
            tips = min(tips, flag_leaf_rank(self.final_leaf_number))
        self.new_layer = tips > self.leaf_layer_count
        if self.new_layer:
            self.leaf_layer_count += 1


@cw.strategy(process="phytomer_size", source=SQ_WHEAT_LAI.at("section 3"))
class IsSmallPhytomer:
    """The new layer is small unless it is one of the last few.

    As in the authors' program, it is also small if the final leaf number is not yet known.
    """

    leaf_layer_count: int = cw.input()
    final_leaf_number: float = cw.input()
    large_leaf_number: float = cw.parameter()
    small_phytomer: bool = cw.output()

    def step(self) -> None:
        first_large = flag_leaf_rank(self.final_leaf_number) - self.large_leaf_number + 1
        self.small_phytomer = self.final_leaf_number == 0 or self.leaf_layer_count < first_large


@cw.strategy(process="lamina_duration", source=SQ_WHEAT_LAI.equation(1))
class LaminaExpansionThermalTime:
    """Thermal time that a new lamina takes to expand."""

    phyllochron: float = cw.input()
    expansion_phyllochrons: float = cw.parameter("1", default=1.1, above=0, max=10, symbol="PexpL")
    """Duration of lamina expansion, in phyllochrons."""
    lamina_duration: float = cw.output()

    def step(self) -> None:
        self.lamina_duration = self.phyllochron * self.expansion_phyllochrons


@cw.strategy(process="mature_duration", source=SQ_WHEAT_LAI.equation("2-3"))
class MaturityThermalTime:
    """Thermal time for which a new layer will keep its area, between expansion and senescence."""

    phyllochron: float = cw.input()
    small_phytomer: bool = cw.input()
    small_mature_phyllochrons: float = cw.parameter("1", default=4.0, above=0, max=30, symbol="PlagSL")
    """Duration of maturity for small leaves, in phyllochrons."""
    large_mature_phyllochrons: float = cw.parameter("1", default=8.5, above=0, max=30, symbol="PlagLL")
    """Duration of maturity for large leaves, in phyllochrons."""
    mature_duration: float = cw.output()

    def step(self) -> None:
        phyllochrons = self.small_mature_phyllochrons if self.small_phytomer else self.large_mature_phyllochrons
        self.mature_duration = self.phyllochron * phyllochrons


@cw.strategy(process="senescence_duration", source=SQ_WHEAT_LAI.equation("4-5"))
class SenescenceThermalTime:
    """Thermal time that a new layer will take to senesce."""

    phyllochron: float = cw.input()
    small_phytomer: bool = cw.input()
    small_senescence_phyllochrons: float = cw.parameter("1", default=3.3, above=0, max=30, symbol="PsenSL")
    """Duration of senescence for small leaves, in phyllochrons."""
    large_senescence_phyllochrons: float = cw.parameter("1", default=4.5, above=0, max=30, symbol="PsenLL")
    """Duration of senescence for large leaves, in phyllochrons."""
    senescence_duration: float = cw.output()

    def step(self) -> None:
        phyllochrons = self.small_senescence_phyllochrons if self.small_phytomer else self.large_senescence_phyllochrons
        self.senescence_duration = self.phyllochron * phyllochrons


@cw.strategy(process="potential_layer_area", source=SQ_WHEAT_LAI.equation("10-12"))
class MaximumPotentialFinalLAI:
    """The areas that a new layer's laminae and exposed sheaths can reach, over the shoots that there are today.

    The flag leaf of Eq 10 and the large sheaths of Eq 12 follow the authors' program. As printed, main stems would
    have neither.
    """

    leaf_layer_count: int = cw.input()
    final_leaf_number: float = cw.input()
    small_phytomer: bool = cw.input()
    cohort_count: int = cw.input()
    cohort_density: list[float] = cw.input()
    large_leaf_number: float = cw.parameter()
    penultimate_lamina_area: float = cw.parameter("cm2", default=30.0, above=0, max=200, symbol="AreaPL")
    """Potential area of the main stem's lamina below the flag leaf."""
    small_lamina_area: float = cw.parameter("cm2", default=2.5, above=0, max=100, symbol="AreaSL")
    """Potential area of a small lamina."""
    small_sheath_area: float = cw.parameter("cm2", default=1.83, min=0, max=100, symbol="AreaSS")
    """Potential exposed area of the first sheath, and the least of a large one."""
    flag_leaf_ratio: float = cw.parameter("1", default=1.0, above=0, max=3, symbol="RatioFLPL")
    """Area of the main stem's flag lamina over that of the one below."""
    potential_lamina_area: float = cw.output()
    potential_sheath_area: float = cw.output()

    def step(self) -> None:
        area, large = self.penultimate_lamina_area, self.large_leaf_number
        below_flag = flag_leaf_rank(self.final_leaf_number) - self.leaf_layer_count
        self.potential_lamina_area = self.potential_sheath_area = 0.0
        for j in range(self.cohort_count):
            if self.small_phytomer:
                lamina = self.small_lamina_area
                sheath = self.small_sheath_area if self.leaf_layer_count == 1 else 0.0
            else:
                shift = tiller_shift(j + 1)
                if below_flag == 0:
                    lamina = self.flag_leaf_ratio * area * (1 - shift / (large - 1))
                else:
                    lamina = area * (1 - (below_flag - 1 + shift) / (large - 1))
                sheath = max(self.small_sheath_area, area * (1 - (below_flag + shift) / (large - 2)))
            self.potential_lamina_area += self.cohort_density[j] * lamina * M2_PER_CM2
            self.potential_sheath_area += self.cohort_density[j] * sheath * M2_PER_CM2


@cw.strategy(process="layer_constants", source=SQ_WHEAT_LAI.at("section 9.1.1.3"))
class LayerConstants:
    """Keeps what is fixed about the new layer for the rest of its life, so that the strategies above stay scalar."""

    leaf_layer_count: int = cw.input()
    shoot_thermal_time_sum: float = cw.input()
    lamina_duration: float = cw.input()
    mature_duration: float = cw.input()
    senescence_duration: float = cw.input()
    potential_lamina_area: float = cw.input()
    potential_sheath_area: float = cw.input()
    layer_appearance: list[float] = cw.state()
    layer_lamina_duration: list[float] = cw.state()
    layer_mature_duration: list[float] = cw.state()
    layer_senescence_duration: list[float] = cw.state()
    layer_potential_lamina_area: list[float] = cw.state()
    layer_potential_sheath_area: list[float] = cw.state()

    def step(self) -> None:
        newest = self.leaf_layer_count - 1
        self.layer_appearance[newest] = self.shoot_thermal_time_sum
        self.layer_lamina_duration[newest] = self.lamina_duration
        self.layer_mature_duration[newest] = self.mature_duration
        self.layer_senescence_duration[newest] = self.senescence_duration
        self.layer_potential_lamina_area[newest] = self.potential_lamina_area
        self.layer_potential_sheath_area[newest] = self.potential_sheath_area
