"""Files that cannot be written, and files that are written over."""

import gc
import os
import stat
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cropweave as cw

TABLE = pd.DataFrame({"x": [1.0]})
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and limits")


@pytest.fixture
def closed_folder(tmp_path):
    """Modes do not stop an administrator, but a path that is too long for any more than a short name does."""
    if os.geteuid():
        (tmp_path / "closed").mkdir(0o555)
        return tmp_path / "closed"
    folder = tmp_path
    while len(str(folder)) < os.pathconf(tmp_path, "PC_PATH_MAX") - 30:
        folder /= "d" * 10
    folder.mkdir(parents=True)
    return folder


@pytest.mark.parametrize(
    "line",
    [
        "run glam --vary k=0.4,0.5 -o {}/a.nc",
        "run glam --plot {}/a.png",
        "compare glam --set k=0.4 -o {}/a.csv",
        "evaluate glam trial -o {}/a.csv",
        "calibrate glam trial --fit k -o {}/a.toml",
        "sensitivity glam --vary k -o {}/a.csv",
        "weather trial/weather.csv -o {}/a.csv",
        "graph glam -o {}/a.png",
        "export glam -o {}/a.toml",
    ],
)
def test_a_folder_that_takes_no_file_is_found_before_the_work(line, command, closed_folder, trial_folder, monkeypatch):
    for work in ("ensemble", "compare", "evaluate", "calibrate", "sensitivity", "plot"):
        monkeypatch.setattr(cw, work, None)
    printed = command(line.format(closed_folder), status=1)
    assert f"Error: Cannot write {closed_folder}" in printed.err
    assert not printed.out


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".nc"])
def test_writing_over_a_file_keeps_its_link_and_its_mode(suffix, tmp_path):
    (tmp_path / "kept").mkdir()
    target = tmp_path / "kept" / "data"
    target.touch(0o600)
    link = tmp_path / f"link{suffix}"
    link.symlink_to(Path("kept", "data"))
    cw.write(TABLE, link)
    assert link.is_symlink()
    assert (stat.S_IMODE(target.stat().st_mode), list(target.parent.iterdir())) == (0o600, [target])
    assert target.stat().st_size > 0


def test_a_read_only_file_is_refused_and_another_name_works(write, tmp_path):
    kept = write("mine")
    kept.chmod(0o444)
    with pytest.raises(cw.InputError, match=r"it is read-only\. Choose another name"):
        cw.write(TABLE, kept)
    cw.write(TABLE, tmp_path / "other.csv")
    assert (kept.read_text(), (tmp_path / "other.csv").read_text()) == ("mine", "x\n1.0\n")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".nc"])
def test_a_write_that_runs_out_of_room_names_the_cause_and_keeps_the_old_file(suffix, write, tmp_path):
    import resource

    old = write("old", f"out{suffix}")
    table = pd.DataFrame({"x": np.random.default_rng(0).random(20_000)})
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        with pytest.raises(cw.InputError, match="File too large"):
            cw.write(table, old)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    gc.collect()  # a file that was left open would complain now
    assert (old.read_text(), list(tmp_path.iterdir())) == ("old", [old])
