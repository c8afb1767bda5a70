"""Work for other processes, which must be able to import it."""

import warnings

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER


def run_season(engine):
    with warnings.catch_warnings(action="ignore"):
        return CROP.run(WEATHER, sowing="1997-05-19", days=20, engine=engine)


def finish(run):
    return run.finish().final


def rotate(end):
    return cw.rotation(CROP, WEATHER, sowing="05-01", end=end)
