"""Frost that ends a crop's season, and seasons that go on for longer than a real crop lives."""

import cropweave as cw
from cropweave_components.sources import CROPGRO, OURS


@cw.strategy(process="frost_kill", source=CROPGRO.at("subroutine FREEZE"))
class KillingFrost:
    """One night below a threshold kills the crop. The soil shelters a seed, and a growing point that is still in it.

    The two defaults are CROPGRO's for soybean, which loses all its leaves below FREEZ1 and stops for good below FREEZ2.
    We take the loss of all leaves as death, unless a seedling can grow again from below ground. The shelter is ours.
    """

    tmin: float = cw.input()
    days_after_sowing: int = cw.input()
    sown: bool = cw.input()
    emerged: bool = cw.input()
    development_stage: float = cw.input()
    mature: bool = cw.input()
    frost_kills: bool = cw.parameter("1", default=True)
    """If false, the crop lives on after such a frost, and the run only says so."""
    killing_temperature: float = cw.parameter("degC", default=-2.22, min=-60, max=10, symbol="FREEZ1")
    """A tmin below this kills a crop whose growing point is above ground."""
    sheltered_killing_temperature: float = cw.parameter("degC", default=-5.0, min=-60, max=10, symbol="FREEZ2")
    """While the growing point is in the soil, tmin must fall below this too."""
    sheltered_until_stage: float = cw.parameter("1", default=0.0, min=0, max=1, unconfirmed=True)
    """The development_stage at which the growing point leaves the soil."""
    seed_hardy_days: int = cw.parameter("d", default=60, min=0, unconfirmed=True)
    """Days for which a seed survives any frost. If it has not emerged by then, it is as tender as a seedling."""
    killed_by_frost: bool = cw.output()
    outlived_killing_frost: bool = cw.state()

    def step(self) -> None:
        is_seed = not self.emerged and self.days_after_sowing < self.seed_hardy_days
        is_tender = self.sown and not is_seed and not self.mature
        threshold = self.killing_temperature
        if not self.emerged or self.development_stage < self.sheltered_until_stage:
            threshold = min(threshold, self.sheltered_killing_temperature)
        is_lethal = is_tender and self.tmin < threshold
        self.killed_by_frost = is_lethal and self.frost_kills
        if is_lethal and not self.frost_kills:
            self.outlived_killing_frost = True


@cw.strategy(process="frost_check", source=OURS)
class FrostAfterFlowering:
    """Notices a hard frost on a crop that has flowered, and so is no longer hardy. It changes nothing."""

    tmin: float = cw.input()
    flowered: bool = cw.input(default=False)
    mature: bool = cw.input(default=False)
    hard_frost: float = cw.parameter("degC", default=-5.0, min=-60, max=10, unconfirmed=True)
    """A tmin below this is taken to kill such a crop."""
    froze_after_flowering: bool = cw.state()

    def step(self) -> None:
        if self.flowered and not self.mature and self.tmin < self.hard_frost:
            self.froze_after_flowering = True


@cw.strategy(process="season_length_check", source=OURS)
class LongSeasonCheck:
    """Notices a crop that has stalled, as through a winter that did not kill it, so that the run can say so."""

    days_after_sowing: int = cw.input()
    sown: bool = cw.input()
    killed_by_frost: bool = cw.input(default=False)
    longest_likely_season: int = cw.parameter("d", default=240, min=1, unconfirmed=True)
    """Most days from sowing for which such a crop is likely to live."""
    season_too_long: bool = cw.output()

    def step(self) -> None:
        is_alive = self.sown and not self.killed_by_frost
        self.season_too_long = is_alive and self.days_after_sowing >= self.longest_likely_season
