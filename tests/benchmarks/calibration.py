"""The share of a calibration's processor time that is spent outside machine code, on one thread."""

import importlib.resources
import time
import tomllib
from unittest import mock

import cropweave as cw
from benchmarks.targets import report
from cropweave.engine.compiled.runner import CompiledRunner
from helpers.support import SHARED

FOLDER = importlib.resources.files("cropweave_compositions") / "cultivars"
TRIAL = "lincoln_wheat_1991"


def read_installed_fit(name):
    """The model and the arguments with which its installed set for Lincoln was fitted."""
    [fit] = tomllib.loads((FOLDER / name / f"{TRIAL}.toml").read_text())["fit"]
    options = {key: fit[key] for key in ("treatments", "against", "generations", "population")}
    bounds = {parameter: tuple(pair) for parameter, pair in fit["bounds"].items()}
    return cw.load(name).with_parameters(TRIAL), options | {"fit": bounds}


def calibrate(model, options):
    cw.calibrate(model, SHARED / "trials" / TRIAL, engine="compiled", threads=1, progress=False, **options)


def share_outside(model, options):
    calibrate(model, options | {"generations": 1, "population": 2})  # which loads the machine code
    run_loop = CompiledRunner.run_loop
    inside = []

    def timed_loop(*arguments, **keywords):
        begun = time.process_time()
        result = run_loop(*arguments, **keywords)
        inside.append(time.process_time() - begun)
        return result

    with mock.patch.object(CompiledRunner, "run_loop", timed_loop):
        begun = time.process_time()
        calibrate(model, options)
        whole = time.process_time() - begun
    return 1 - sum(inside) / whole


def main():
    if not SHARED.is_dir():
        print(f"The trials are not in {SHARED}. Set CROPWEAVE_SHARED.")
        return
    for name in ("wheat", "glam-parti"):
        model, installed = read_installed_fit(name)
        # A small fit has less machine code to set against reading and scoring the trial.
        small = {"treatments": installed["treatments"], "fit": dict(list(installed["fit"].items())[:3])}
        for which, options in {"the installed set": installed, "three parameters": small}.items():
            report(
                f"Lincoln, {name}, {which}: time outside machine code, %", 100 * share_outside(model, options), most=15
            )
