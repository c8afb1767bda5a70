"""One season of one model."""

from typing import Any, Unpack

from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine, choose_engine, count_likely_days, make_runner
from cropweave.errors import InputError, warn
from cropweave.experiment.build import Conditions, WeatherLike, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.files.text import FilePath
from cropweave.simulate.data_gaps import find_first_gap
from cropweave.simulate.notes import RunNotes
from cropweave.simulate.period import find_period
from cropweave.simulate.prepare import Names, prepare_run, report_with, wire_experiment
from cropweave.simulate.result import Result
from cropweave.simulate.snapshots import read_snapshot, restore_snapshot
from cropweave.simulate.stepping import Run


class Simulation:
    """A model that is wired, checked and loaded with its data. `run()` gives the same result each time.

    Weather, `soil` and `management` may be given as values, DataFrames or the names of files. With no weather the
    model runs on synthetic weather for `latitude`, and with no soil on a default loam; it says so in a warning.
    `shift` changes the weather, as `Weather.shifted` does. All these outrank what an experiment says.

    The run starts on `sowing`, else the management's sowing date, else the first day of the weather. It ends when
    the model says so, on `end`, after `days`, or when the weather does.

    `record` names the daily variables to keep, with wildcards such as `potential.*`; by default those outside
    scopes. `subdaily` does the same for the variables of clocks, and `True` keeps them all.
    """

    def __init__(
        self,
        model: Composition | Experiment,
        weather: "WeatherLike | None" = None,
        *,
        engine: Engine = "auto",
        record: Names | None = None,
        subdaily: bool | Names = False,
        **conditions: Unpack[Conditions],
    ) -> None:
        experiment = build_experiment(model, weather, conditions)
        if experiment.rotation or experiment.is_ensemble:
            needed = "rotation" if experiment.rotation else "ensemble"
            raise InputError(
                f"This experiment is more than one season. Give it to the command run, or cropweave.{needed}."
            )
        wired = wire_experiment(experiment)
        with report_with(wired.assignment.problems):
            period = find_period(experiment, wired.latitude)
        self._prepared = prepare_run(wired, period, record, subdaily)
        self._gap = find_first_gap(period, self._prepared.inputs)
        # A model that ends by itself may do so before it reaches a gap.
        if self._gap and (self._gap.day == 0 or not experiment.model.ends):
            raise InputError(str(self._gap))
        driver = self._prepared.driver
        engine = choose_engine(engine, count_likely_days(period.days, bool(experiment.model.ends)), [driver])
        self._runner = make_runner(driver, self._prepared.job, engine)
        self._notes = RunNotes(self._prepared)
        warn(*self._notes.opening)

    @property
    def driver_source(self) -> str:
        """The generated Python that both engines run each day."""
        return self._prepared.driver.source

    def run(self) -> Result:
        """Simulate the season from its first day to its end."""
        return self.start().finish()

    def start(self) -> Run:
        """A run on its first morning, to advance by hand."""
        return Run(self._prepared, self._gap, self._runner.start(), self._notes)

    def resume(self, saved: FilePath | Run) -> Run:
        """Go on from a saved run, or from a copy of one in progress, with this simulation's values and data.

        The model must have the same states, and the same first day. Notes name the parameters that differ.
        """
        snapshot = saved.take_snapshot() if isinstance(saved, Run) else read_snapshot(saved)
        runner = self._runner.start()
        history = restore_snapshot(snapshot, self._prepared, runner)
        return Run(self._prepared, self._gap, runner, self._notes, history)


def check_season(model: Composition, /, *arguments: Any, **options: Any) -> None:
    """Only a run can tell whether a crop reaches a gap in its data, so one is made if there is a gap."""
    options["engine"] = "python"  # one season is not worth compiling
    simulation = Simulation(model, *arguments, **options)
    if simulation._gap:  # noqa: SLF001
        simulation.run()
