"""Reads a made-up weather format, in degrees Fahrenheit, mean W m-2 and inches:

FIELDLOG latitude=38.5
day low high sun rain
20010315 41 63 180 0.02
"""

import io

import pandas as pd

import cropweave as cw


def recognises(head: str) -> bool:
    return head.startswith("FIELDLOG latitude=")


def read(file) -> cw.Weather:
    title, _, table = file.text.partition("\n")
    rows = pd.read_csv(io.StringIO(table), sep=r"\s+")
    columns = {
        "date": "day",
        "tmin": "low (degF)",
        "tmax": "high (degF)",
        "radiation": "sun (W m-2)",
        "rain": "rain (in)",
    }
    return cw.read_weather(rows, columns=columns, latitude=float(title.partition("=")[2]))
