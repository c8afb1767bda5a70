"""How the time and memory to read weather grow from 30 years to 300. Run it as a script."""

import datetime
import tempfile
import time
import tracemalloc
from pathlib import Path

import cropweave as cw


def write(folder, years):
    frame = cw.synthetic_weather(45, datetime.date(1801, 1, 1), int(365.25 * years)).to_pandas()
    frame.to_csv(folder / f"{years}.csv")
    rows = (
        f"{day:%Y%j}{row.radiation:6.1f}{row.tmax:6.1f}{row.tmin:6.1f}{row.rain:6.1f}      {86.4 * row.wind:6.1f}\n"
        for day, row in zip(frame.index, frame.itertuples(), strict=True)
    )
    (folder / f"{years}.wth").write_text("@  DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND\n" + "".join(rows))


def cost(path):
    seconds = []
    for _ in range(3):
        start = time.process_time()
        cw.read_weather(path)
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    cw.read_weather(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for years in (30, 300):
            write(Path(name), years)
        for suffix in ("csv", "wth"):
            (short, small), (long, large) = (cost(Path(name) / f"{years}.{suffix}") for years in (30, 300))
            print(f"{suffix}: {short:.2f} s to {long:.2f} s, {long / short:.1f} times; ", end="")
            print(f"{small:.0f} MB to {large:.0f} MB, {large / small:.1f} times")
