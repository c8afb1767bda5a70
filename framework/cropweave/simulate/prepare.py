"""From an experiment to the job of an engine: a model that is wired, checked and given its data."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence

import attrs

from cropweave.compose.assignment import Assignment
from cropweave.compose.composition import Composition
from cropweave.compose.placements import names_read, names_written
from cropweave.compose.plan import Plan, make_plan
from cropweave.compose.problems import Problem
from cropweave.compose.settings import Use
from cropweave.compose.wiring import Wire, Wiring
from cropweave.declare import standard_inputs
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.codegen.generate import generate
from cropweave.engine.codegen.storage import Storage
from cropweave.engine.job import Job
from cropweave.errors import InputError, WiringError
from cropweave.experiment.experiment import Experiment
from cropweave.simulate import recording
from cropweave.simulate.addresses import address_values, starting_values
from cropweave.simulate.period import Period
from cropweave.simulate.run_inputs import RunInputs, gather_inputs
from cropweave.simulate.triggers import make_triggers

Names = str | Iterable[str]


@attrs.frozen
class WiredExperiment:
    """An experiment whose model is wired for the variables that its data have."""

    experiment: Experiment
    plan: Plan
    assignment: Assignment

    @property
    def wiring(self) -> Wiring:
        return self.plan.wiring

    @property
    def latitude(self) -> float | None:
        """The one that the user gave, if any. One that is set on the model places synthetic weather too."""
        wire = self.wiring.wires.get("latitude")
        set_on_model = self.assignment.data.get(wire) if wire else None
        return set_on_model if isinstance(set_on_model, float) else self.experiment.site.get("latitude")

    def takes_from_management(self, name: str) -> bool:
        """Whether the model has this input, and the user has not set it."""
        wire = self.wiring.wires.get(name)
        return wire is not None and wire.is_data and wire not in self.assignment.data


@attrs.frozen
class PreparedRun:
    """All that the runs over one period have in common."""

    wired: WiredExperiment
    period: Period
    inputs: RunInputs
    daily: list[Wire]
    subdaily: list[Wire]
    """The variables to record."""
    driver: Driver
    job: Job

    @property
    def model(self) -> Composition:
        return self.wired.experiment.model

    @property
    def wiring(self) -> Wiring:
        return self.wired.wiring

    @property
    def storage(self) -> Storage:
        return self.driver.storage


def wire_experiment(experiment: Experiment) -> WiredExperiment:
    model = experiment.model.offer(Use.SET, {**experiment.site, **_find_surface_values(experiment)})
    available: set[str] = set()
    if experiment.weather:
        available = {*experiment.weather.columns, *experiment.weather.site}
        labels = [source.label for source in experiment.weather.sources.values()]
        available.update(filter(experiment.weather.find_column, [*labels, *_list_capitalised_names(model)]))
    elif model.example:
        model = model.offer(Use.DEFAULT, model.example.values)
    plan, assignment = make_plan(model, available)
    return WiredExperiment(experiment, plan, assignment)


def _find_surface_values(experiment: Experiment) -> dict[str, float]:
    """The soil's curve number, unless the model has a port of that name which does not allow it."""
    name = standard_inputs.CURVE_NUMBER.name
    if experiment.soil is None or name not in experiment.soil.properties:
        return {}
    value = experiment.soil.properties[name][0]
    variables = [port.variable for placement in experiment.model.placements for port in placement.ports]
    is_allowed = all(variable.allows(value) for variable in variables if variable.name == name)
    return {name: value} if is_allowed else {}


def _list_capitalised_names(model: Composition) -> list[str]:
    """The model's variables that a column of weather could feed, although it has their name in lower case."""
    names = names_read(model.placements) | names_written(model.placements)
    return [name for name in names if not name.islower()]


@contextlib.contextmanager
def report_with(problems: Sequence[Problem]) -> Iterator[None]:
    """Raise an error in a run's data together with these problems, so that the user sees them all at once."""
    try:
        yield
    except InputError as error:
        if problems:
            raise WiringError([*problems, error]) from error
        raise


def prepare_run(
    wired: WiredExperiment, period: Period, record: Names | None = None, subdaily: bool | Names = False
) -> PreparedRun:
    inputs = gather_inputs(wired.experiment, wired.wiring, wired.assignment, period, wired.latitude)
    problems = [*wired.assignment.problems, *inputs.problems]
    with report_with(problems):
        daily_wires = recording.choose_daily(wired.wiring, inputs, record, wired.experiment.model.highlights)
        subdaily_wires = recording.choose_subdaily(wired.wiring, subdaily)
    if problems:
        raise WiringError(problems)
    driver = generate(wired.plan)
    storage = driver.storage
    job = Job(
        days=period.days,
        values=starting_values(storage, wired.assignment.parameters, inputs) | {"log_ticks": bool(subdaily_wires)},
        series={storage.fed[wire]: rows for wire, rows in inputs.series.items()},
        counters=("day", *(storage.fed[wire] for wire in inputs.counters)),
        events={
            period.day(date): address_values(storage, states=states) for date, states in inputs.states.items() if date
        },
        triggers=make_triggers(driver, inputs),
        record={storage.now[wire]: recording.width_of(wire, inputs) for wire in daily_wires},
        record_ticks=_group_by_clock(subdaily_wires, storage),
    )
    return PreparedRun(wired, period, inputs, daily_wires, subdaily_wires, driver, job)


def _group_by_clock(wires: list[Wire], storage: Storage) -> list[dict[str, int]]:
    if not wires:
        return []
    return [{storage.now[wire]: 0 for wire in wires if wire.clock == clock} for clock in storage.tick_counts]
