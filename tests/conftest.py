import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from helpers.support import ENGINES, SHARED

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# The tests keep many models alive, and the usual thresholds would have the collector walk them again and again.
gc.set_threshold(100_000, 20, 100)


def pytest_runtest_setup(item):
    if item.get_closest_marker("shared") and not SHARED.is_dir():
        reason = f"the reference folder {SHARED} is absent; set CROPWEAVE_SHARED"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keeps machine code out of the user's cache, unless CROPWEAVE_CACHE names a folder to reuse."""
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.getbasetemp()
        folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder  # the workers share one
        patch.setenv("CROPWEAVE_CACHE", os.environ.get("CROPWEAVE_CACHE") or str(folder / "cache"))
        yield


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param
