"""Reads a made-up weather format, in degrees Fahrenheit, mean W m-2 and inches:

FIELDLOG latitude=38.5
day low high sun rain
20010315 41 63 180 0.02
"""

from pathlib import Path

import pandas as pd

import cropweave as cw


def recognises(head: bytes) -> bool:
    return head.startswith(b"FIELDLOG latitude=")


def read(path: Path) -> cw.Weather:
    with path.open(encoding="utf-8") as file:
        latitude = float(file.readline().partition("=")[2])
        rows = pd.read_csv(file, sep=r"\s+", dtype={"day": str})
    days = {
        "date": pd.to_datetime(rows["day"], format="%Y%m%d"),
        "tmin": (rows["low"] - 32) / 1.8,
        "tmax": (rows["high"] - 32) / 1.8,
        "radiation": rows["sun"] * 0.0864,
        "rain": rows["rain"] * 25.4,
    }
    return cw.read_weather(pd.DataFrame(days), latitude=latitude)
