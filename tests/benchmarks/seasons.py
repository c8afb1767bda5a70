"""Each model beside a water-limited WOFOST 7.2 season in PCSE, in processor time on one core."""

import subprocess
import sys
import time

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


def prepare(case):
    """What to time, how many seasons that is, and their length. An ensemble's time includes its set-up."""
    simulation = cw.Simulation(**case.arguments(), engine=case.engine)
    result = simulation.run()
    assert (result.engine, result.finished) == (case.engine, True), result
    if not case.members:
        return simulation.run, 1, len(result.daily)
    factor, span = case.swept
    vary = {factor: f"{span}:{case.members}"}
    options = {"vary": vary, "engine": case.engine, "threads": 1, "progress": False}
    assert cw.ensemble(**case.arguments(), **options)["finished"].all()
    return lambda: cw.ensemble(**case.arguments(), **options), case.members, len(result.daily)


def main():
    prepared = []
    for case in CASES:
        start = time.perf_counter()
        action, members, days = prepare(case)
        prepared.append((action, members, time.perf_counter() - start, days, max(1, round(0.05 / seconds(action)))))

    # Rounds alternate between the two sides, so that a busy moment slows both. The best round of each counts.
    references, times = [], []
    with subprocess.Popen(
        [sys.executable, "-c", PCSE], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as worker:
        for _ in range(ROUNDS):
            references.append(pcse_season(worker))
            times.append([seconds(action, repeats) / members for action, members, _, _, repeats in prepared])
    reference, reference_days = min(references)
    print(f"WOFOST 7.2 in PCSE: {reference * 1e3:.0f} ms for {reference_days} days\n")
    print(f"{'model':30}{'engine':10}{'days':>5}{'set-up s':>10}{'ms a run':>10}{'us a day':>10}{'x PCSE':>8}  target")
    for case, (_, _, set_up, days, _), best in zip(CASES, prepared, map(min, zip(*times, strict=True)), strict=True):
        ratio, daily = reference / best, best / days * 1e6
        target = ""
        if case.least_ratio:
            target = f"{case.least_ratio} x: {'met' if ratio >= case.least_ratio else 'MISSED'}"
        elif case.most_microseconds:
            target = f"{case.most_microseconds} us: {'met' if daily <= case.most_microseconds else 'MISSED'}"
        figures = f"{days:5}{set_up:10.1f}{best * 1e3:10.3f}{daily:10.2f}{ratio:8.0f}"
        print(f"{case.label:30}{case.engine:10}{figures}  {target}")
