"""The loss of leaf area after anthesis."""

import cropweave as cw
from cropweave_components.sources import GLAM_PARTI


@cw.strategy(process="leaf_senescence", source=GLAM_PARTI.at("section 3.10"))
class LinearLeafSenescence:
    """Leaf area that falls by a set amount a day, up to twice as fast after a dry day, and is gone at maturity.

    The paper says only that this rate is used after anthesis. The form is our reading.
    """

    water_supply_ratio: float = cw.input(previous=True)
    mature: bool = cw.input()
    max_lai_rate: float = cw.parameter()
    critical_supply_ratio: float = cw.parameter()
    lai: float = cw.state()

    def step(self) -> None:
        loss = self.max_lai_rate * (2 - min(1.0, self.water_supply_ratio / self.critical_supply_ratio))
        self.lai = 0.0 if self.mature else max(0.0, self.lai - loss)
