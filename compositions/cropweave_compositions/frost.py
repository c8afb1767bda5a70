"""Frost. It has a slot of its own, so that no swap of another part takes it away."""

import cropweave as cw
from cropweave_components.phenology.frost import FrostAfterFlowering, KillingFrost, LongSeasonCheck
from cropweave_compositions.gecros_slots import CROP_VALUES, versions

killing_frost = cw.Composition(
    KillingFrost,
    LongSeasonCheck,
    ends={"killed_by_frost": "frost killed the crop"},
    crop_values=CROP_VALUES,
    presets=versions(unguarded={"frost_kills": False}, guarded={"frost_kills": True}),
    slot="survival",
    name="killing-frost",
    description="One night below a threshold ends the season, and the crop keeps the grain that it has.",
)

frost_warning = cw.Composition(
    FrostAfterFlowering,
    slot="survival",
    name="frost-warning",
    description="A winter-hardy crop that no cold kills. A run says so if a hard frost comes after flowering.",
)

COMPOSITIONS = (killing_frost, frost_warning)
