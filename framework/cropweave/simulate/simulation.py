"""One season of one model."""

from typing import Unpack

from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine, make_runner
from cropweave.errors import InputError, warn
from cropweave.experiment.build import Conditions, WeatherLike, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.files.text import FilePath
from cropweave.simulate.data_gaps import first_obstacle
from cropweave.simulate.period import period_of
from cropweave.simulate.prepare import Names, set_up, wire_experiment
from cropweave.simulate.result import Result
from cropweave.simulate.snapshots import read_snapshot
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
            raise InputError(f"This experiment is more than one season. Run it with cropweave.{needed}.")
        ready = wire_experiment(experiment)
        with ready.reporting():
            period = period_of(experiment, ready.latitude)
        self._set_up = set_up(ready, period, record, subdaily)
        self._stop = first_obstacle(self._set_up)
        if self._stop.day == 0 or (self._stop.obstacle and not experiment.model.ends):
            raise InputError(self._stop.obstacle)
        self._machine = make_runner(self._set_up.driver, self._set_up.job, engine)
        warn(*self._set_up.notes)

    @property
    def driver_source(self) -> str:
        """The generated Python that both engines run each day."""
        return self._set_up.driver.source

    def run(self) -> Result:
        """Simulate the season from its first day to its end."""
        return self.start().finish()

    def start(self) -> Run:
        """A run on its first morning, to advance by hand."""
        return Run(self._set_up, self._stop, self._machine.started())

    def resume(self, saved: FilePath | Run) -> Run:
        """Go on from a saved run, or from a copy of one in progress, with this simulation's values and data.

        The model must have the same states, and the same first day. Notes name the parameters that differ.
        """
        run = self.start()
        run._restore(saved._snapshot() if isinstance(saved, Run) else read_snapshot(saved))
        return run
