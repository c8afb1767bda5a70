"""How time and memory grow, each as a ratio of two measurements that take turns."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import cropweave as cw
from benchmarks.cases import glam_parti
from benchmarks.targets import report

PCSE = "import pcse; pcse.start_wofost(grid=31031, crop=1, year=2000, mode='wlp').run_till_terminate()"
SWEEP = """
import resource
from benchmarks.scaling import sweep
sweep(100_000)()
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def ratio(larger, smaller, rounds, measure=time.perf_counter):
    """Of the best time of each, after one run to fill the caches."""
    smaller()
    times = []
    for _ in range(rounds):
        marks = [measure()]
        for action in (larger, smaller):
            action()
            marks.append(measure())
        times.append((marks[1] - marks[0], marks[2] - marks[1]))
    return min(each for each, _ in times) / min(each for _, each in times)


def sweep(members, threads=None):
    vary = {"extinction_coefficient": f"0.6:0.8:{members}"}
    return lambda: cw.ensemble(**glam_parti(), vary=vary, threads=threads, engine="compiled", progress=False)


def process(*arguments):
    return lambda: subprocess.run(
        [sys.executable, *arguments], check=True, capture_output=True, cwd=Path(__file__).parents[1]
    )


def ten_times(action):
    def repeated():
        for _ in range(10):
            action()

    return repeated


def peak_memory(action):
    tracemalloc.start()
    action()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def long_records(folder):
    paths = {years: folder / f"{years}.csv" for years in (300, 30)}
    for years, path in paths.items():
        frame = cw.synthetic_weather(45, "1701-01-01", years * 365).to_pandas()
        frame.to_csv(path)
        rows = (
            f"{day.Index:%Y%j}{day.radiation:6.1f}{day.tmax:6.1f}{day.tmin:6.1f}{day.rain:6.1f}"
            for day in frame.itertuples()
        )
        path.with_suffix(".wth").write_text("\n".join(["@  DATE  SRAD  TMAX  TMIN  RAIN", *rows]))
    records = {years: cw.read_weather(path, latitude=45) for years, path in paths.items()}
    options = {"sowing": "03-01", "engine": "compiled", "progress": False}
    for what, action in {
        "reading CSV": lambda years: cw.read_weather(paths[years], latitude=45),
        "reading DSSAT": lambda years: cw.read_weather(paths[years].with_suffix(".wth"), latitude=45),
        "every year": lambda years: cw.ensemble(cw.load("glam-parti"), records[years], **options),
        "a rotation": lambda years: cw.rotation(cw.load("glam-parti"), records[years], **options),
    }.items():
        long, short = (lambda years=years, action=action: action(years) for years in paths)
        # The best of single short runs would be one that escaped the garbage collector, as no long run can.
        times = 10 * ratio(long, ten_times(short), 3, time.process_time)
        report(f"300 years against 30, {what}: time", times, most=11)
        report(f"300 years against 30, {what}: memory", peak_memory(long) / peak_memory(short), most=11)


def main():
    report("glam-parti, two threads against one", ratio(sweep(10_000, 1), sweep(10_000, 2), 7), least=1.8)
    report("glam-parti, 100,000 seasons against 10,000: time", ratio(sweep(100_000), sweep(10_000), 3), most=11)
    kilobytes = int(process("-c", SWEEP)().stdout) / (1024 if sys.platform == "darwin" else 1)
    report("glam-parti, 100,000 seasons: MB for the whole process", kilobytes / 1000, most=300)
    whole = ratio(process("-m", "cropweave", "run", "wheat"), process("-c", PCSE), 9)
    report("cropweave run wheat, against a process with one PCSE season", whole, most=1.5)
    with tempfile.TemporaryDirectory() as folder:
        long_records(Path(folder))
