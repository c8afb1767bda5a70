"""Times the tasks that it reads, for one model. It uses only what release 0.1.0 has too, so that it runs on both."""

import json
import sys
import time
import warnings

import numpy as np
import pandas as pd

import cropweave as cw

MEMBERS = {"glam-parti": 3000, "wheat": 400, "gecros-wheat": 400}
SCATTER = 0.1

warnings.simplefilter("ignore", cw.CropweaveWarning)
name = sys.argv[1]
model = cw.load(name)
site = {"latitude": -47} if name == "glam-parti" else {}  # which gives a season as long as Lincoln's


@cw.strategy(process="counting_days")
class CountingDays:
    """Adding it changes the driver, as any swap does."""

    days_counted: int = cw.state("d")

    def step(self):
        self.days_counted += 1


def sweep(members):
    if name == "gecros-wheat":
        return {"co2": f"350:550:{members}"}
    return {"extinction_coefficient": f"0.5:0.8:{members}"}


def run_ensemble(model, engine="compiled", **factors):
    members = cw.ensemble(model, **site, **factors, engine=engine, threads=1, progress=False)
    assert members.attrs["engine"] == engine
    return members


def time_compiling(model):
    """Of a small ensemble, less the same again. Python runs first, so that wiring and imports do not count."""
    vary = sweep(8)
    run_ensemble(model, "python", vary=vary)
    return seconds(lambda: run_ensemble(model, vary=vary)) - seconds(lambda: run_ensemble(model, vary=vary))


def scatter_parameters():
    """Every float parameter, drawn evenly within a tenth of its value, for those members whose seasons all finish."""
    random = np.random.default_rng(1)
    values = json.loads(model.run(**site, engine="python").to_xarray().attrs["parameters"])
    table = {}
    for parameter, value in values.items():
        if isinstance(value, float) and value:
            ends = [end for end in (value * (1 - SCATTER), value * (1 + SCATTER)) if is_allowed(parameter, end)]
            if ends:
                table[parameter] = random.uniform(min(value, *ends), max(value, *ends), 2 * MEMBERS[name])
    members = pd.DataFrame(table)
    finished = run_ensemble(model, members=members)["finished"].to_numpy()
    return members[finished][: MEMBERS[name]]


def is_allowed(parameter, value):
    try:
        cw.Simulation(model.set({parameter: value}), **site, engine="python")
    except cw.CropweaveError:
        return False
    return True


def seconds(action):
    start = time.process_time()
    action()
    return time.process_time() - start


def time_season(**factors):
    start = time.process_time()
    members = run_ensemble(model, **factors)
    return (time.process_time() - start) / members["finished"].size


def time_single_run():
    simulation = cw.Simulation(model, **site, engine="compiled")
    return min(seconds(simulation.run) for _ in range(20))


scattered = None
for task in map(str.strip, sys.stdin):
    if task == "scattered ensemble" and scattered is None:
        scattered = scatter_parameters()
    timers = {
        "compiling from cold": lambda: time_compiling(model),
        "compiling after a swap": lambda: time_compiling(model.add(CountingDays)),
        "ensemble": lambda: time_season(vary=sweep(MEMBERS[name])),
        "scattered ensemble": lambda table=scattered: time_season(members=table),
        "single run": time_single_run,
    }
    print(timers[task](), flush=True)
