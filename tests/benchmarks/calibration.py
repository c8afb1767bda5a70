"""The share of a calibration's processor time that is spent outside machine code, on one thread."""

import time
from unittest import mock

import cropweave as cw
from benchmarks.targets import report
from cropweave.engine.compiled.runner import CompiledRunner
from helpers.support import SHARED

# From the installed sets for Lincoln. A small fit has less machine code to set against reading and scoring the trial.
BOUNDS = {
    "glam-parti": {
        "E_T": (2.5, 6.5),
        "RUE": (1, 3),
        "dHIdt": (0.005, 0.015),
        "E_TN_max": (4, 9),
        "dLdt_max": (0.05, 0.25),
        "k_DIF": (0.01, 0.5),
    },
    "wheat": {"AreaPL": (15, 45), "PlagLL": (2, 9), "kl": (0.015, 0.1)},
}


def calibrate(model, fit, **options):
    trial = SHARED / "trials" / "lincoln_wheat_1991"
    cw.calibrate(model, trial, [1, 5, 6, 11], fit=fit, engine="compiled", threads=1, progress=False, **options)


def share_outside(model, fit):
    calibrate(model, fit, generations=1, population=2)  # which loads the machine code
    run_loop = CompiledRunner.run_loop
    inside = []

    def timed_loop(*arguments, **keywords):
        begun = time.process_time()
        result = run_loop(*arguments, **keywords)
        inside.append(time.process_time() - begun)
        return result

    with mock.patch.object(CompiledRunner, "run_loop", timed_loop):
        begun = time.process_time()
        calibrate(model, fit)
        whole = time.process_time() - begun
    return 1 - sum(inside) / whole


def main():
    if not SHARED.is_dir():
        print(f"The trials are not in {SHARED}. Set CROPWEAVE_SHARED.")
        return
    for name, count in [("glam-parti", 3), ("glam-parti", 6), ("wheat", 3)]:
        fit = dict(list(BOUNDS[name].items())[:count])
        share = share_outside(cw.load(name), fit)
        report(f"Lincoln, {name}, {count} parameters: time outside machine code, %", 100 * share, most=15)
