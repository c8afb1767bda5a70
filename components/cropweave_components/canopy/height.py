"""The height of a crop, and whether it ever made a canopy."""

import cropweave as cw
from cropweave_components.sources import GECROS, OURS

SEEDLING_HEIGHT = 0.01


@cw.strategy(process="height", source=GECROS.at("Text 6, Plant height"))
class StemHeight:
    """Height grows in step with the stems' demand for carbon."""

    stem_extension: float = cw.input()
    max_height: float = cw.parameter()
    height: float = cw.state()

    def start(self) -> None:
        self.height = self.max_height / 1000

    def step(self) -> None:
        self.height = min(self.max_height, self.height + self.max_height * self.stem_extension)


@cw.strategy(process="establishment_check", source=OURS)
class CanopyFailure:
    """Notices a crop that matures without ever having made a canopy, so that the run can say so."""

    lai: float = cw.input()
    mature: bool = cw.input()
    failed_canopy_lai: float = cw.parameter("m2 m-2", default=1.0, min=0, max=5)
    """A canopy has failed if its leaf area index never passes this."""
    highest_lai: float = cw.state("m2 m-2", min=0)
    """The highest lai so far."""
    matured_without_canopy: bool = cw.output("1")
    """True if the crop is mature and its canopy failed."""

    def step(self) -> None:
        self.highest_lai = max(self.highest_lai, self.lai)
        self.matured_without_canopy = self.mature and self.highest_lai < self.failed_canopy_lai


@cw.strategy(process="height_from_stage", source=OURS)
class HeightFromStage:
    """For a crop with no stems of its own: height rises with the square of the stage, until anthesis."""

    development_stage: float = cw.input()
    max_height: float = cw.parameter()
    height: float = cw.output(initial=SEEDLING_HEIGHT)

    def step(self) -> None:
        stage = min(1.0, self.development_stage)
        self.height = max(SEEDLING_HEIGHT, self.max_height * stage * stage)
