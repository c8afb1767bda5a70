"""Words what a run assumed about its soil."""

from collections.abc import Iterator

from cropweave.inputs.soil.soil import DEFAULT_SOIL_NOTE
from cropweave.simulate.prepare import PreparedRun


def on_soil(prepared: PreparedRun) -> Iterator[str]:
    is_given = prepared.wired.experiment.soil is not None
    is_read = bool(prepared.inputs.layer_bottoms)
    if is_read and not is_given:
        yield DEFAULT_SOIL_NOTE
    if is_given and not is_read:
        yield "The model does not read the soil."
