"""Compiling and compiled runs, in processor time; beside release 0.1.0, if CROPWEAVE_RELEASE names a Python with it."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.targets import report

ROUNDS = 9
MODELS = ("glam-parti", "wheat", "gecros-wheat")
LEAST_GAINS = {
    "compiling from cold": (8, 8, 8),
    "compiling after a swap": (8, 8, 8),
    "ensemble": (2.5, 3, 2.5),
    "scattered ensemble": (2, 2, 2),
    "single run": (0.75, 0.75, 0.75),
}


@contextlib.contextmanager
def start_worker(python, model):
    """A new process with an empty cache. It gives the seconds that it takes for whatever it is asked."""
    command = [python, str(Path(__file__).with_name("compiling_worker.py")), model]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"CROPWEAVE_CACHE": cache}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=environment, **pipes) as worker:

            def ask(task):
                print(task, file=worker.stdin, flush=True)
                return float(worker.stdout.readline())

            yield ask


def measure(pythons, model):
    """For each task, the best seconds of each Python. They take turns, so that a busy moment slows both."""
    with contextlib.ExitStack() as stack:
        workers = [stack.enter_context(start_worker(python, model)) for python in pythons]
        for task in LEAST_GAINS:
            rounds = [[ask(task) for ask in workers] for _ in range(1 if task.startswith("compiling") else ROUNDS)]
            yield task, [min(times) for times in zip(*rounds, strict=True)]


def main():
    pythons = [sys.executable, *filter(None, [os.environ.get("CROPWEAVE_RELEASE")])]
    for number, model in enumerate(MODELS):
        for task, (seconds, *released) in measure(pythons, model):
            what = f"{model}, {task}: {seconds * 1e3:.4g} ms"
            if released:
                [before] = released
                report(f"{what} against {before * 1e3:.5g}", before / seconds, least=LEAST_GAINS[task][number])
            else:
                print(what)
