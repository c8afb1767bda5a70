"""The daily change in the area of leaf layers: first what water allows, and then what nitrogen does."""

import cropweave as cw
from cropweave_components.catalogue.leaf_layers import LAYER, LayerStatus
from cropweave_components.sources import SQ_WHEAT_LAI


def status_at(age: float, growth_duration: float, mature_duration: float) -> LayerStatus:
    """Of a layer that has some green area and enough nitrogen (Eqs 22-24)."""
    if age >= growth_duration + mature_duration:
        return LayerStatus.SENESCING
    return LayerStatus.MATURE if age > growth_duration else LayerStatus.GROWING


def expansion(area: float, potential: float, thermal_time: float, duration: float) -> float:
    """The day's gain of a lamina or a sheath, which never takes it past its potential (Eqs 27-28)."""
    return min(potential * thermal_time / duration, potential - area) if area < potential else 0.0


@cw.strategy(process="layer_expansion", source=SQ_WHEAT_LAI.equation("20-31"))
class WaterLimitedLeafExpansion:
    """Ages each layer, settles its status, and finds the area that it would gain or will lose.

    It follows the authors' program where the paper is misprinted: drought hastens the ageing of mature layers too,
    sheaths expand until the layer's growth ends (Eq 26), and Eq 29 takes the lesser of its two terms.
    """

    leaf_layer_count: int = cw.input()
    new_layer: bool = cw.input()
    shoot_thermal_time: float = cw.input()
    shoot_thermal_time_sum: float = cw.input()
    ageing_thermal_time: float = cw.input()
    expansion_drought_factor: float = cw.input()
    senescence_drought_factor: float = cw.input()
    layer_leaf_nitrogen: list[float] = cw.input()
    layer_appearance: list[float] = cw.input()
    layer_lamina_duration: list[float] = cw.input()
    layer_mature_duration: list[float] = cw.input()
    layer_senescence_duration: list[float] = cw.input()
    layer_potential_lamina_area: list[float] = cw.input()
    layer_potential_sheath_area: list[float] = cw.input()
    layer_lamina_area: list[float] = cw.input(previous=True)
    layer_sheath_area: list[float] = cw.input(previous=True)
    layer_peak_gai: list[float] = cw.input(previous=True)
    lethal_leaf_nitrogen: float = cw.parameter("g m-2", default=0.35, min=0, max=5, symbol="SLNmin")
    """Nitrogen per area of lamina at which a layer starts to die, and does not recover."""
    layer_status: list[LayerStatus] = cw.state()
    layer_age: list[float] = cw.state("degC d", min=0, over=LAYER)
    """Thermal time since a layer appeared: the shoot's while it grows, then that of ageing, hastened by drought."""
    layer_starved: list[bool] = cw.state(over=LAYER)
    """True once a layer has run short of nitrogen, and so dies early."""
    layer_sheath_duration: list[float] = cw.output("degC d", min=0, over=LAYER)
    """Thermal time for a layer's sheaths to expand."""
    layer_lamina_expansion: list[float] = cw.output()
    layer_sheath_expansion: list[float] = cw.output()
    layer_senescence: list[float] = cw.output()
    potential_expansion: float = cw.output()
    water_limited_expansion: float = cw.output()

    def step(self) -> None:
        growing_time = self.shoot_thermal_time
        ageing_time = self.ageing_thermal_time * self.senescence_drought_factor
        self.potential_expansion = 0.0
        for i in range(self.leaf_layer_count):
            lamina, full_lamina = self.layer_lamina_area[i], self.layer_potential_lamina_area[i]
            sheath, full_sheath = self.layer_sheath_area[i], self.layer_potential_sheath_area[i]
            lamina_duration = self.layer_lamina_duration[i]
            self.layer_sheath_duration[i] = sheath_duration = lamina_duration * full_sheath / full_lamina  # Eq 20

            # Age follows yesterday's status, and the rates today's.
            appeared_today = self.new_layer and i == self.leaf_layer_count - 1
            if not appeared_today and self.layer_status[i] != LayerStatus.DEAD:
                self.layer_age[i] += growing_time if self.layer_status[i] == LayerStatus.GROWING else ageing_time

            if lamina + sheath > 0:
                if self.layer_leaf_nitrogen[i] <= self.lethal_leaf_nitrogen:
                    self.layer_starved[i] = True
                by_age = status_at(self.layer_age[i], lamina_duration + sheath_duration, self.layer_mature_duration[i])
                self.layer_status[i] = LayerStatus.SENESCING if self.layer_starved[i] else by_age
            elif self.layer_status[i] != LayerStatus.GROWING:
                self.layer_status[i] = LayerStatus.DEAD

            self.layer_lamina_expansion[i] = self.layer_sheath_expansion[i] = self.layer_senescence[i] = 0.0
            if self.layer_status[i] == LayerStatus.GROWING:
                if self.shoot_thermal_time_sum - self.layer_appearance[i] < lamina_duration:  # Eq 25
                    self.layer_lamina_expansion[i] = expansion(lamina, full_lamina, growing_time, lamina_duration)
                else:
                    self.layer_sheath_expansion[i] = expansion(sheath, full_sheath, growing_time, sheath_duration)
            elif self.layer_status[i] == LayerStatus.SENESCING:
                loss = self.layer_peak_gai[i] * ageing_time / self.layer_senescence_duration[i]
                self.layer_senescence[i] = min(loss, lamina + sheath)
            self.potential_expansion += self.layer_lamina_expansion[i] + self.layer_sheath_expansion[i]
        self.water_limited_expansion = self.expansion_drought_factor * self.potential_expansion


@cw.strategy(process="layer_area", source=SQ_WHEAT_LAI.equation("32-36"))
class UpdateLeafArea:
    """Limits expansion to what the day's nitrogen can build, shares it among the layers, and takes off their losses.

    Each organ's share follows its potential gain for the day, as in the authors' program. Eqs 33-34 print its
    potential final area instead.
    """

    leaf_layer_count: int = cw.input()
    labile_nitrogen: float = cw.input(default=1000.0)
    """The default is far more than a crop can use."""
    potential_expansion: float = cw.input()
    water_limited_expansion: float = cw.input()
    layer_lamina_expansion: list[float] = cw.input()
    layer_sheath_expansion: list[float] = cw.input()
    layer_senescence: list[float] = cw.input()
    critical_leaf_nitrogen: float = cw.parameter()
    layer_lamina_area: list[float] = cw.state()
    layer_sheath_area: list[float] = cw.state()
    layer_peak_gai: list[float] = cw.state()
    layer_gai: list[float] = cw.output()
    actual_expansion: float = cw.output("m2 m-2", min=0)
    """Gain of green area index, within the limits of water and nitrogen."""
    senesced_area: float = cw.output("m2 m-2", min=0)
    """Loss of green area index."""

    def step(self) -> None:
        self.actual_expansion = min(self.water_limited_expansion, self.labile_nitrogen / self.critical_leaf_nitrogen)
        achieved = self.actual_expansion / self.potential_expansion if self.potential_expansion > 0 else 0.0
        self.senesced_area = 0.0
        for i in range(self.leaf_layer_count):
            lamina = self.layer_lamina_area[i] + achieved * self.layer_lamina_expansion[i]
            sheath = self.layer_sheath_area[i] + achieved * self.layer_sheath_expansion[i]
            self.layer_peak_gai[i] = max(self.layer_peak_gai[i], lamina + sheath)
            # As a share, the last loss leaves exactly nothing, where a subtraction would leave rounding.
            kept = 1 - self.layer_senescence[i] / (lamina + sheath) if self.layer_senescence[i] > 0 else 1.0
            self.layer_lamina_area[i] = kept * lamina
            self.layer_sheath_area[i] = kept * sheath
            self.layer_gai[i] = self.layer_lamina_area[i] + self.layer_sheath_area[i]
            self.senesced_area += self.layer_senescence[i]


@cw.strategy(process="canopy_area", source=SQ_WHEAT_LAI.at("section 10.2"))
class SumOfLayers:
    """The green area of the whole canopy.

    The layers do not ripen with the grain: SiriusQuality removes that area outside this component. A model that
    includes it can do the same, by giving a green_share.
    """

    leaf_layer_count: int = cw.input()
    layer_lamina_area: list[float] = cw.input()
    layer_sheath_area: list[float] = cw.input()
    green_share: float = cw.input(default=1.0)
    lai: float = cw.output()
    gai: float = cw.output()

    def step(self) -> None:
        laminae = sheaths = 0.0
        for i in range(self.leaf_layer_count):
            laminae += self.layer_lamina_area[i]
            sheaths += self.layer_sheath_area[i]
        self.lai = self.green_share * laminae
        self.gai = self.green_share * (laminae + sheaths)
