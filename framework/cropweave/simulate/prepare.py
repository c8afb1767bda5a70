"""From an experiment to the job of an engine: a model that is wired, checked and given its data."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping

import attrs

from cropweave.compose.assignment import Assignment
from cropweave.compose.composition import Composition
from cropweave.compose.placements import Fallback
from cropweave.compose.plan import Plan, make_plan
from cropweave.compose.settings import Use
from cropweave.compose.wiring import Wire
from cropweave.declare.variables import Value
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.codegen.generate import generate
from cropweave.engine.job import Job
from cropweave.errors import InputError, WiringError
from cropweave.experiment.experiment import Experiment
from cropweave.simulate import recording
from cropweave.simulate.period import Period
from cropweave.simulate.run_inputs import RunInputs, gather, starting_values
from cropweave.simulate.triggers import triggers_of

Names = str | Iterable[str]


@attrs.frozen
class WiredExperiment:
    """An experiment whose model is wired for the variables that its data have."""

    experiment: Experiment
    plan: Plan
    assignment: Assignment
    latitude: float | None
    """The one that the user gave, if any."""

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Raise the model's problems together with any in its data."""
        try:
            yield
        except InputError as error:
            if self.assignment.problems:
                raise WiringError([*self.assignment.problems, str(error)]) from error
            raise


@attrs.frozen
class PreparedRun:
    """All that the runs over one period have in common."""

    model: Composition
    driver: Driver
    assignment: Assignment
    feed: RunInputs
    period: Period
    daily: list[Wire]
    subdaily: list[Wire]
    job: Job
    notes: tuple[str, ...]
    closing_notes: dict[int, list[str]] = attrs.field(factory=dict, init=False, eq=False)
    """By the length of the run. They are kept because checking the weather takes longer than a compiled season."""

    def addresses(self, states: Mapping[Wire, Value]) -> dict[str, Value]:
        return _addresses(self.driver, states)


def wire_experiment(experiment: Experiment) -> WiredExperiment:
    model, weather, latitude = experiment.model, experiment.weather, experiment.site.get("latitude")
    example = model.example.values if model.example and weather is None else {}
    plan, assignment = make_plan(
        model._beneath(Use.SET, experiment.site)._beneath(Use.DEFAULT, example),
        frozenset([*weather.columns, *weather.site] if weather else ()),
    )
    # A latitude that is set on the model places synthetic weather too.
    chosen = assignment.data.get(plan.wiring.wires["latitude"]) if "latitude" in plan.wiring.wires else None
    if isinstance(chosen, float):
        if latitude not in (None, chosen):
            assignment.notes.append(f"The latitude {latitude:g} is not used, because the model sets {chosen:g}.")
        latitude = chosen
    return WiredExperiment(experiment, plan, assignment, latitude)


def set_up(
    ready: WiredExperiment, period: Period, record: Names | None = None, subdaily: bool | Names = False
) -> PreparedRun:
    experiment, assignment, wires = ready.experiment, ready.assignment, list(ready.plan.wiring.wires.values())
    feed = gather(wires, assignment, period, experiment.soil, experiment.management, ready.latitude)
    problems = [*assignment.problems, *feed.problems]
    try:
        daily = recording.daily_wires(wires, feed, record, experiment.model.highlights)
        ticks = recording.subdaily_wires(wires, subdaily)
    except InputError as error:
        raise WiringError([*problems, str(error)]) if problems else error from None
    if problems:
        raise WiringError(problems)
    driver = generate(ready.plan)
    now = driver.storage.now
    job = Job(
        days=period.days,
        values=starting_values(driver, assignment, feed) | {"log_ticks": bool(ticks)},
        series={now[wire]: rows for wire, rows in feed.series.items()},
        counters=("day", *(now[wire] for wire in feed.counters)),
        events={(date - period.first).days: _addresses(driver, states) for date, states in feed.states.items() if date},
        triggers=triggers_of(driver, feed),
        record={now[wire]: recording.width_of(wire, feed) for wire in daily},
        record_ticks=[
            {now[wire]: 0 for wire in ticks if wire.clock == clock} for clock in driver.storage.tick_counts if ticks
        ],
    )
    estimates = [
        f"The data lack {', '.join(link.target.name for link in instance.links if link.target)}, "
        f"so {instance.placement.name} gives an estimate."
        for instance in ready.plan.wiring.instances
        if Fallback() in instance.placement.place
    ]
    notes = tuple(dict.fromkeys([*period.notes, *feed.notes, *assignment.notes, *estimates]))
    return PreparedRun(experiment.model, driver, assignment, feed, period, daily, ticks, job, notes)


def _addresses(driver: Driver, states: Mapping[Wire, Value]) -> dict[str, Value]:
    return {
        address: each
        for wire, value in states.items()
        for address, each in driver.storage.addresses(wire, value).items()
    }
