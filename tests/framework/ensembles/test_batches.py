import multiprocessing
import os

import numpy as np
import pytest

import cropweave as cw
from cropweave.engine.job import LANES
from cropweave.ensembles.workers import share_among_threads
from helpers.toy_crop import CROP, WEATHER


@pytest.mark.parametrize("members", [1, 7, 9, 45, 100_000])
@pytest.mark.parametrize("days", [0, 193, 1_000_000])
def test_batches_fill_the_lanes(members, days):
    sizes = [share_among_threads(members, days, threads) for threads in (1, 3, 64)]
    assert all(size > 0 and size % LANES == 0 for size in sizes)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="There is no fork here.")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_starts_its_own_threads():
    function = cw.ModelFunction(CROP, WEATHER, parameters=["gain"], record="mass", threads=2, sowing="1997-05-19")
    gains = np.linspace(1, 3, 4 * LANES)[:, None]
    expected = function(gains)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: np.testing.assert_array_equal(function(gains), expected), daemon=True
    )
    child.start()
    child.join(60)
    assert child.exitcode == 0
