"""A model as a plain function of a vector of parameters."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cropweave.analyse.free_parameters import Bounds, free_parameters, make_batch, prepare_season, run_vectors
from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine, choose_engine, choose_lanes
from cropweave.ensembles.data_notes import word_data_notes
from cropweave.ensembles.group import GroupRunner
from cropweave.ensembles.outputs import choose_outputs
from cropweave.ensembles.workers import count_threads
from cropweave.errors import InputError, warn
from cropweave.experiment.build import Conditions, WeatherLike, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.simulate.prepare import Names, wire_experiment


class ModelFunction:
    """A season's outputs as a function of some parameters, for any optimiser or sampler.

    Called with a vector, it gives the outputs named in `record`, which are those of `ensemble`: a number for one name,
    or a vector for a list. Called with a row for each of many members, it runs them on all cores and gives a row for
    each. An event is a number of days after sowing. A member that fails gives NaN.

    `parameters` are names, or names with bounds.
    """

    names: list[str]
    """The parameters, in the order of the vector."""
    bounds: list[tuple[float, float]]
    """The lowest and highest value of each parameter."""
    start: NDArray[np.float64]
    """The vector of the model's own values."""
    outputs: list[str]
    """The names of what a call gives, in order."""

    def __init__(
        self,
        model: Composition | Experiment,
        weather: "WeatherLike | None" = None,
        *,
        parameters: Bounds,
        record: Names,
        engine: Engine = "auto",
        threads: int | None = None,
        **conditions: Unpack[Conditions],
    ) -> None:
        self._experiment = build_experiment(model, weather, conditions)
        self._free = free_parameters(parameters, self._experiment)
        self._engine = choose_engine(engine, math.inf)  # a function is made to be called often
        self._seasons: dict[int, GroupRunner] = {}
        self._outputs = choose_outputs([wire_experiment(self._experiment)], record)
        if self._outputs.daily:
            raise InputError("A model function gives values for a season. Daily courses come from an ensemble.")
        count_threads(threads)  # checked now, but counted at each call, which may be on another machine
        self._threads = threads
        self._is_single = isinstance(record, str) and len(self._outputs.statistics) == 1
        self.names = [parameter.name for parameter in self._free]
        self.bounds = [(parameter.low, parameter.high) for parameter in self._free]
        self.start = np.array([parameter.start for parameter in self._free])
        self.outputs = [statistic.short_name for statistic in self._outputs.statistics]
        self._try_own_values()

    def _try_own_values(self) -> None:
        """Calls give no notes and no reasons, so this one run does."""
        own_values = np.array([[parameter.sample for parameter in self._free]])
        runner = self._prepare_for(1)
        batch = make_batch(self._free, own_values)
        result = runner.run(batch)
        [reason] = result.members.reasons
        if result.members.failed[0] and np.isnat(result.members.first_days[0]):
            raise InputError(reason)
        warn(*result.notes, *word_data_notes([runner.group], [batch], result.members))
        if not result.members.finished[0]:
            warn(f"With its own values the season is incomplete: {reason}")

    def _prepare_for(self, members: int) -> GroupRunner:
        """Single vectors and batches each have their own machine code, which is made when it is first needed."""
        lanes = choose_lanes(members)
        if lanes not in self._seasons:
            season = prepare_season(self._experiment, self._free, self._outputs, self._engine, lanes)
            self._seasons[lanes] = season
            if not season.is_compiled:  # so that it warns only once
                self._engine = "python"
        return self._seasons[lanes]

    def __getstate__(self) -> dict[str, Any]:
        """Machine code does not pickle, so another process finds its own."""
        return vars(self) | {"_seasons": {}}

    def __repr__(self) -> str:
        return f"<ModelFunction from {', '.join(self.names)} to {', '.join(self.outputs)}>"

    def __call__(self, vectors: ArrayLike) -> Any:
        """The outputs for one vector of parameters, or for each row of many."""
        try:
            given = np.asarray(vectors, dtype=np.float64)
        except (TypeError, ValueError):
            given = np.empty(0)
        if given.ndim not in (1, 2) or given.shape[-1] != len(self.names) or not given.size:
            raise InputError(f"Give a value for each of {', '.join(self.names)}, or a row of them for each member.")
        members = np.atleast_2d(given)
        [results] = run_vectors([self._prepare_for(len(members))], self._free, members, count_threads(self._threads))
        rows = results.statistics[:, 0] if self._is_single else results.statistics
        return rows if given.ndim == 2 else rows[0]
