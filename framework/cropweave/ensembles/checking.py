"""Sets up an ensemble or a rotation as a run would, without running it."""

from cropweave.ensembles.design import Design
from cropweave.ensembles.rotation import planned
from cropweave.ensembles.workers import Prepared
from cropweave.errors import WiringError, warn
from cropweave.io.experiment import Experiment


def check_ensemble(experiment: Experiment) -> None:
    problems = []
    for prepared in map(Prepared, Design(experiment, None, "python").groups):
        problems += [prepared.problem] if prepared.problem else []
        warn(*(prepared.case.set_up.notes if prepared.case else ()))
    if problems:
        raise WiringError(problems)


def check_rotation(experiment: Experiment) -> None:
    planned(experiment, None, "python")
