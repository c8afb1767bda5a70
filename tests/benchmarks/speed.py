"""Times each model beside a water-limited WOFOST 7.2 season in PCSE, in one run, with set-up excluded on both sides.

    pip install ".[test,benchmark]" && cd tests && python -m benchmarks.speed [NAME...]

NAME picks the rows whose labels hold it.
"""

import importlib.metadata
import platform
import subprocess
import sys
import time
import warnings

import cropweave as cw
from benchmarks.cases import CASES

ROUNDS = 15

# PCSE collects garbage during a season, so its time grows with all else in the process. It gets one of its own.
PCSE = """
import sys, time, pcse
for _ in sys.stdin:
    wofost = pcse.start_wofost(grid=31031, crop=1, year=2000, mode="wlp")
    start = time.process_time()
    wofost.run_till_terminate()
    print("\\nseason", time.process_time() - start, len(wofost.get_output()), flush=True)
"""


def seconds(action, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        action()
    return (time.process_time() - start) / repeats


def pcse_season(worker):
    print(file=worker.stdin, flush=True)
    answer = next(line for line in worker.stdout if line.startswith("season"))
    return float(answer.split()[1]), int(answer.split()[2])


def main(names):
    warnings.simplefilter("ignore", cw.CropweaveWarning)
    cases = [case for case in CASES if not names or any(name in case.label for name in names)]
    prepared = []
    for case in cases:
        start = time.perf_counter()
        simulation = cw.Simulation(**case.arguments(), engine=case.engine)
        set_up, result = time.perf_counter() - start, simulation.run()
        assert (result.engine, result.finished) == (case.engine, True), result
        prepared.append((simulation, set_up, len(result.daily), max(1, round(0.05 / seconds(simulation.run, 3)))))

    # Rounds alternate between the two sides, so that a busy moment slows both. The best round of each counts.
    references, times = [], []
    with subprocess.Popen(
        [sys.executable, "-c", PCSE], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as worker:
        for _ in range(ROUNDS):
            references.append(pcse_season(worker))
            times.append([seconds(simulation.run, repeats) for simulation, _, _, repeats in prepared])
    reference, reference_days = min(references)
    print(f"Python {platform.python_version()} on {platform.machine()}; PCSE {importlib.metadata.version('pcse')}")
    print(f"WOFOST 7.2 in PCSE: {reference * 1e3:.0f} ms for {reference_days} days\n")
    print(f"{'model':28}{'engine':10}{'days':>5}{'set-up s':>10}{'ms a run':>10}{'us a day':>10}{'x PCSE':>8}  target")
    for case, (_, set_up, days, _), best in zip(cases, prepared, map(min, zip(*times, strict=True)), strict=True):
        ratio, daily = reference / best, best / days * 1e6
        target = ""
        if case.least_ratio:
            target = f"{case.least_ratio} x: {'met' if ratio >= case.least_ratio else 'MISSED'}"
        elif case.most_microseconds:
            target = f"{case.most_microseconds} us: {'met' if daily <= case.most_microseconds else 'MISSED'}"
        figures = f"{days:5}{set_up:10.1f}{best * 1e3:10.3f}{daily:10.2f}{ratio:8.0f}"
        print(f"{case.label:28}{case.engine:10}{figures}  {target}")


if __name__ == "__main__":
    main(sys.argv[1:])
