"""One season of one model."""

from collections.abc import Iterable

from cropweave.compose.composition import Composition, Use
from cropweave.compose.measurements import DateLike
from cropweave.compose.members import Fallback
from cropweave.compose.plan import plan_of
from cropweave.declare import given, values
from cropweave.declare.variables import show
from cropweave.engine.choice import Engine, machine_for
from cropweave.engine.faults import FaultError
from cropweave.engine.generate import generate
from cropweave.engine.machine import Job, Trace
from cropweave.errors import InputError, RunError, WiringError, warn
from cropweave.io import weather_checks
from cropweave.io.management import Management, read_management
from cropweave.io.soil import Soil, read_soil
from cropweave.io.tables import TableLike
from cropweave.io.weather import Weather, read_weather
from cropweave.simulate import forcing, recording
from cropweave.simulate.feed import gather, starting_values
from cropweave.simulate.period import period_of
from cropweave.simulate.result import Result, SetUp


class Simulation:
    """A model that is wired, checked and loaded with its data. `run()` gives the same result each time.

    Weather, soil and management may be given as values, DataFrames or the names of CSV files. With no weather the
    model runs on synthetic weather, and with no soil on a default loam; it says so in a warning.

    The run starts on `sowing`, else the management's sowing date, else the first day of the weather. It ends when
    the model says so, on `end`, after `days`, or when the weather does.

    `record` names the daily variables to keep, with wildcards such as `potential.*`; by default those outside
    scopes. `subdaily` does the same for the variables of clocks, and `True` keeps them all.
    """

    def __init__(
        self,
        model: Composition,
        weather: "Weather | TableLike | None" = None,
        *,
        soil: "Soil | TableLike | None" = None,
        management: "Management | TableLike | None" = None,
        sowing: DateLike | None = None,
        end: DateLike | None = None,
        days: int | None = None,
        latitude: float | None = None,
        engine: Engine = "auto",
        record: str | Iterable[str] | None = None,
        subdaily: bool | str | Iterable[str] = False,
    ) -> None:
        weather = weather if weather is None or isinstance(weather, Weather) else read_weather(weather)
        soil = soil if soil is None or isinstance(soil, Soil) else read_soil(soil)
        if not isinstance(management, Management):
            management = Management() if management is None else read_management(management)
        if latitude is not None:
            latitude = values.checked_scalar(latitude, given.GIVEN["latitude"])

        example = model.example.values if model.example and weather is None else {}
        plan, assignment = plan_of(
            model._beneath(Use.DEFAULT, example), frozenset([*weather.columns, *weather.site] if weather else ())
        )
        wires = list(plan.wiring.wires.values())
        # A latitude that is set on the model places synthetic weather too.
        chosen = assignment.data.get(plan.wiring.wires["latitude"]) if "latitude" in plan.wiring.wires else None
        if isinstance(chosen, float):
            if latitude not in (None, chosen):
                assignment.notes.append(f"The latitude {latitude:g} is not used, because the model sets {chosen:g}.")
            latitude = chosen
        try:
            self._period = period = period_of(model, weather, sowing or management.sowing, end, days, latitude)
            feed = gather(wires, assignment, period, soil, management, latitude)
            assignment.problems += feed.problems
            daily, ticks = (
                recording.daily_wires(wires, feed, record, model.highlights),
                recording.subdaily_wires(wires, subdaily),
            )
        except InputError as error:
            if assignment.problems:
                raise WiringError([*assignment.problems, str(error)]) from error
            raise
        if assignment.problems:
            raise WiringError(assignment.problems)
        if feed.obstacle and (feed.obstacle[0] == 0 or not model.ends):
            raise InputError(feed.obstacle[1])

        driver = generate(plan)
        now = driver.storage.now
        job = Job(
            days=feed.obstacle[0] if feed.obstacle else period.days,
            values=starting_values(driver, assignment, feed) | {"log_ticks": bool(ticks)},
            series={now[wire]: rows for wire, rows in feed.series.items()},
            events={
                (date - period.first).days: {
                    address: each
                    for wire, value in states.items()
                    for address, each in driver.storage.addresses(wire, value).items()
                }
                for date, states in feed.states.items()
                if date
            },
            record={now[wire]: recording.width_of(wire, feed) for wire in daily},
            record_ticks=[
                {now[wire]: 0 for wire in ticks if wire.clock == clock} for clock in driver.storage.tick_counts if ticks
            ],
        )
        self._machine = machine_for(driver, job, engine)
        self._set_up = SetUp(model, driver, assignment, feed, period.first, daily, ticks)
        estimates = [
            f"The data lack {', '.join(link.target.name for link in instance.links if link.target)}, "
            f"so {instance.member.name} gives an estimate."
            for instance in plan.wiring.instances
            if Fallback() in instance.member.place
        ]
        self._notes = tuple(dict.fromkeys([*period.notes, *feed.notes, *assignment.notes, *estimates]))
        warn(*self._notes)

    @property
    def driver_source(self) -> str:
        """The generated Python that both engines run each day."""
        return self._set_up.driver.source

    def run(self) -> Result:
        period, feed = self._period, self._set_up.feed
        try:
            trace = self._machine.run()
        except FaultError as fault:
            raise RunError(fault.message(f"on {period.date(fault.day)}")) from fault.__cause__
        if feed.obstacle and not trace.ending:
            raise InputError(feed.obstacle[1])
        ends = self._set_up.driver.plan.wiring.ends
        finished = bool(trace.ending or not ends)
        reason = ends[trace.ending - 1][1] if trace.ending else period.limit
        if not finished:
            reason += f" before {' or '.join(why for _, why in ends)}{self._stages(trace)}"
        notes = [] if finished else [f"The run is incomplete: on {period.date(trace.days - 1)} {reason}."]
        notes += weather_checks.doubts(period.weather, feed.from_weather, period.first, period.date(trace.days - 1))
        for wire, series in feed.measured.items():
            notes += forcing.beyond_measurements(series, wire.variable, period, trace.days)
        for date, states in feed.states.items():
            if date and (date - period.first).days >= trace.days:
                notes.append(
                    f"The run ended before {date}, so {', '.join(wire.name for wire in states)} was not set then."
                )
        warn(*notes)
        return Result(reason, finished, (*self._notes, *notes), self._set_up, trace)

    def _stages(self, trace: Trace) -> str:
        """How far the model got, going by the enums that it keeps as states."""
        columns, now = trace.daily(), self._set_up.driver.storage.now
        stages = [
            f"{wire.name}: {show(wire.variable.kind(columns[now[wire]][-1]))}"
            for wire in self._set_up.daily
            if wire.variable.is_enum and wire.is_state and not wire.variable.over
        ]
        return f" ({', '.join(stages)})" if stages else ""
