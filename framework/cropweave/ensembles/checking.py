"""Sets up an ensemble or a rotation as a run would, without running it."""

import attrs
import numpy as np

from cropweave.ensembles.design import Design
from cropweave.ensembles.rotation import planned
from cropweave.ensembles.workers import Prepared
from cropweave.errors import WiringError, warn
from cropweave.io.experiment import Experiment
from cropweave.simulate.period import period_of
from cropweave.simulate.set_up import set_up, wired


def check_ensemble(experiment: Experiment) -> None:
    problems: list[str] = []
    obstacles: list[str] = []
    can_start = False
    for group in Design(experiment, None, "python").groups:
        prepared = Prepared(group)
        if prepared.case is None:
            problems.append(prepared.problem)
            continue
        starts, cells = np.indices(prepared.case.firsts.shape).reshape(2, -1)
        reasons = prepared.case.unstartable(starts, cells)
        can_start |= len(reasons) < len(starts)
        obstacles += reasons.values()
        warn(*prepared.case.set_up.notes)
    if problems or not can_start:
        raise WiringError(problems or obstacles[:1])
    if obstacles:
        warn(f"Some seasons cannot start. The reason of the first: {obstacles[0]}")


def check_rotation(experiment: Experiment) -> None:
    _, crops = planned(experiment, None, "python")
    first = wired(next(crop for crop in crops if crop))
    warn(*set_up(first, attrs.evolve(period_of(first.experiment, first.latitude), notes=())).notes)
