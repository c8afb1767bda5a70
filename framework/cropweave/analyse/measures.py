"""What a trial measured, and how to read the same from a model. Evaluation and calibration both go by this."""

import datetime
from collections.abc import Iterable, Iterator
from typing import Literal

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.composition import Composition
from cropweave.compose.plan import make_plan
from cropweave.compose.settings import Use
from cropweave.compose.wiring import Wiring
from cropweave.declare import standard_inputs
from cropweave.errors import InputError, warn
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.management import Management
from cropweave.inputs.trial import Observed, Treatment, Trial

Floats = NDArray[np.float64]
Labels = Iterable[str | int] | str | int


@attrs.frozen
class Measure:
    """Measurements of one kind in one treatment. Days count from sowing, and so does an event's value."""

    name: str
    variable: str
    kind: Literal["course", "final", "peak", "event"]
    observed: tuple[float, ...]
    days: tuple[int, ...] = ()
    summed_from: int | None = None

    def simulated(self, courses: Floats, lengths: NDArray[np.int64]) -> Floats:
        """A row for each run and a column for each measurement. An event that never came is NaN."""
        last = lengths[:, None].clip(1) - 1
        if self.kind == "event":
            happened = courses > 0
            return np.where(happened.any(axis=1), happened.argmax(axis=1), np.nan)[:, None]
        if self.kind == "peak":
            peaks: Floats = np.fmax.reduce(courses, axis=1, keepdims=True)
            return peaks
        if self.summed_from is None:
            return np.take_along_axis(courses, last if self.kind == "final" else np.minimum(self.days, last), axis=1)
        amounts = np.nan_to_num(courses) * (np.arange(courses.shape[1]) >= self.summed_from)
        mornings = np.pad(amounts.cumsum(axis=1), [(0, 0), (1, 0)])
        return np.take_along_axis(mornings, np.minimum(self.days, last + 1), axis=1)


def labels_in(trial: Trial, treatments: Labels | None) -> list[str]:
    chosen = [treatments] if isinstance(treatments, str | int) else treatments
    labels = list(dict.fromkeys(str(each).strip() for each in (trial.treatments if chosen is None else chosen)))
    if unknown := [label for label in labels if label not in trial.treatments]:
        raise InputError(f"The trial has no treatment '{unknown[0]}'. It has: {', '.join(trial.treatments)}.")
    return labels


def sowing_in(treatment: Treatment) -> datetime.date:
    assert isinstance(treatment.management.sowing, datetime.date)
    return treatment.management.sowing


def experiment_for(model: Composition, trial: Trial, label: str) -> Experiment:
    """A treatment, starting from the soil as it was measured."""
    treatment, wires = trial.treatments[label], make_plan(model)[0].wiring.wires
    sowing, name = sowing_in(treatment), standard_inputs.SOIL_WATER_CONTENT.name

    def start_of(dates: Iterable[datetime.date]) -> datetime.date:
        return max((date for date in dates if date <= sowing), default=min(dates))

    for variable, profiles in {f"initial_soil_{form}": each for form, each in treatment.soil_nitrogen.items()}.items():
        if profiles and variable in wires:
            model = model._beneath(Use.SET, {variable: profiles[start_of(profiles)]})
    if (water := treatment.soil_water) and (name not in wires or not wires[name].is_state):
        if f"initial_{name}" in wires:
            model = model._beneath(Use.SET, {f"initial_{name}": water[start_of(water)]})
        else:
            warn(f"The model has no state {name}, so the measured soil water is not used.")
    elif water:
        for date in (date for date in water if date > sowing):
            model = model._beneath(Use.STATE, {name: water[date]}, date)
        model = model._beneath(Use.STATE, {name: water[start_of(water)]})
    return Experiment(model, trial.weather, soil=trial.soil, management=_from_sowing(treatment))


def _from_sowing(treatment: Treatment) -> Management:
    """A run starts at sowing, so the fertiliser of the seedbed is given then."""
    sowing, doses = sowing_in(treatment), treatment.management.dated("fertiliser")
    moved = [(max(day, sowing) if isinstance(day, datetime.date) else day, amount) for day, amount in doses]
    return attrs.evolve(treatment.management, fertiliser=moved)


def measures_of(treatment: Treatment, wiring: Wiring) -> list[Measure]:
    """Those that the model can be held against."""
    single = {name for name, wire in wiring.wires.items() if not wire.clock and not wire.variable.over}
    for name in treatment.observed.keys() - single:
        warn(f"The model has no {name}, so those measurements are left out.")
    courses = (_course(name, each, sowing_in(treatment)) for name, each in treatment.observed.items() if name in single)
    return [each for each in (*courses, *_summary(treatment)) if each.variable in single and each.observed]


def _course(name: str, observed: Observed, sowing: datetime.date) -> Measure:
    first = observed.summed_from or sowing
    if first < sowing:
        raise InputError(f"{name} is summed from {first}, before the run starts on {sowing}.")
    if early := [date for date, _ in observed.points if date < first]:
        warn(f"Measurements of {name} up to {early[-1]} are left out: the simulated values start on {first}.")
    points = [((date - sowing).days, value) for date, value in observed.points if date >= first]
    since = (first - sowing).days if observed.summed_from else None
    return Measure(name, name, "course", tuple(value for _, value in points), tuple(day for day, _ in points), since)


def _summary(treatment: Treatment) -> Iterator[Measure]:
    for name, date in treatment.events.items():
        yield Measure(name, name, "event", (float((date - sowing_in(treatment)).days),))
    for name, value in treatment.harvest.items():
        if name.endswith("_max"):
            yield Measure(f"peak_{name.removesuffix('_max')}", name.removesuffix("_max"), "peak", (value,))
        else:
            yield Measure(f"final_{name}", name, "final", (value,))
