import itertools
import math
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER, Ageing, Growing, SteadyGrowing, days_of, weather_with

MAY = {"sowing": "1997-05-19"}


def test_each_member_equals_its_own_run_to_the_bit(engine):
    dry = cw.Management(irrigation=[("06-01", 10), cw.Rule(20, "stored < 90", every=4)])
    vary = {
        "gain": [1.0, 3.0],
        "co2": [400, 700],
        "management": {"none": cw.Management(), "watered": dry},
        "sowing": ["04-01", "05-19"],
        "year": [1997, 2000],
        "shift.temperature": [0, 2],
    }
    seasons = cw.ensemble(
        CROP, WEATHER, vary=vary, record=["mass", "total_irrigation", "peak_stored", "ripe"], engine=engine
    )
    assert (dict(seasons.sizes), seasons.attrs["engine"]) == (dict.fromkeys(vary, 2), engine)
    for levels in itertools.product(*vary.values()):
        gain, co2, managed, sowing, year, warming = levels
        run = CROP.set(gain=gain, co2=co2).run(
            WEATHER,
            management=vary["management"][managed],
            sowing=f"{year}-{sowing}",
            shift={"temperature": warming},
            engine=engine,
        )
        member = seasons.sel(dict(zip(vary, levels, strict=True)))
        expected = (run.final["mass"], run["irrigation"].sum(), run["stored"].max())
        assert (member["mass"], member["total_irrigation"], member["peak_stored"]) == expected
        assert days_of([member["ripe"].values, member["last_day"].values]) == [str(run.last_day)] * 2


def test_threads_change_nothing():
    options = {"vary": {"gain": "0:5:700"}, "record": ["mass", "daily_stored"], "engine": "compiled", **MAY}
    one, *others = (cw.ensemble(CROP, WEATHER, threads=threads, **options) for threads in (1, 2, 7))
    assert all(one.identical(other) for other in others)


def test_python_does_no_work_for_each_member():
    def calls(members):
        count = itertools.count()
        sys.setprofile(lambda *_: next(count))
        try:
            cw.ensemble(CROP, WEATHER, vary={"gain": np.linspace(0, 5, members)}, days=20, engine="compiled", **MAY)
        finally:
            sys.setprofile(None)
        return next(count)

    calls(10)
    assert calls(5000) < calls(10) + 1000


def test_a_table_pairs_its_factors_and_crosses_with_others(tmp_path):
    (tmp_path / "members.csv").write_text("member;TT;sowing\nearly;200,5;1997-04-01\nlate;400;1998-06-01\n")
    frame = pd.DataFrame({"member": ["early", "late"], "TT": [200.5, 400], "sowing": ["1997-04-01", "1998-06-01"]})
    for members in (frame, tmp_path / "members.csv"):
        seasons = cw.ensemble(CROP, WEATHER, members=members, vary={"gain": [1, 2]})
        assert dict(seasons.sizes) == {"gain": 2, "member": 2}
        alone = CROP.set(needed=400, gain=1).run(WEATHER, sowing="1998-06-01")
        assert seasons["mass"].sel(member="late", gain=1) == alone.final["mass"]


def test_a_table_may_have_one_column(tmp_path):
    (tmp_path / "members.csv").write_text("gain\n0.5\n2\n")
    assert cw.ensemble(CROP, WEATHER, members=tmp_path / "members.csv", **MAY)["gain"].values.tolist() == [0.5, 2]


def test_sites_are_bundles_of_changes():
    south = cw.synthetic_weather(-35, "1997-01-01", 700)
    sites = {"north": {"weather": WEATHER, **MAY}, "south": {"weather": south, "sowing": "1997-11-01"}}
    seasons = cw.ensemble(CROP, vary={"site": sites})
    assert seasons["mass"].sel(site="south") == CROP.run(south, sowing="1997-11-01").final["mass"]


def test_swaps_cross_with_a_parameter_that_only_one_has():
    vary = {"swap.growing": [SteadyGrowing, Growing], "rate": [1, 2]}
    with pytest.warns(cw.CropweaveWarning, match="do not use rate"):
        seasons = cw.ensemble(CROP, WEATHER, vary=vary, record=["mass", "room"], **MAY)
    steady, usual = (seasons.sel({"swap.growing": name}) for name in ("SteadyGrowing", "Growing"))
    assert steady["mass"].values[1] == 2 * steady["mass"].values[0]
    assert usual["mass"].values.tolist() == [CROP.run(WEATHER, **MAY).final["mass"]] * 2
    assert steady["room"].isnull().all()


def test_a_member_that_fails_has_the_reason_of_its_own_run_and_the_rest_go_on(engine):
    with pytest.warns(cw.CropweaveWarning, match="1 of 3 seasons failed"):
        seasons = cw.ensemble(CROP, WEATHER, vary={"ceiling": [1e6, 50, 1e7]}, record="*mass", engine=engine, **MAY)
    with pytest.raises(cw.RunError) as failure:
        CROP.set(ceiling=50).run(WEATHER, **MAY)
    assert seasons["reason"].values.tolist() == ["it ripened", str(failure.value), "it ripened"]
    assert seasons["finished"].values.tolist() == seasons["mass"].notnull().values.tolist() == [True, False, True]


def test_values_that_a_strategy_refuses_fail_only_their_member():
    seasons = cw.ensemble(CROP, WEATHER, vary={"needed": [100, 300]}, **MAY)
    assert "half_way must come before needed (half_way = 150, needed = 100)" in seasons["reason"].values[0]
    assert seasons["finished"].values.tolist() == [False, True]


def test_a_crop_that_never_matures_says_at_what_stage(engine):
    sites = {"cold": weather_with(tmin=5, tmax=5), "usual": WEATHER}
    seasons = cw.ensemble(CROP, vary={"weather": sites}, engine=engine, **MAY)
    assert seasons["reason"].values.tolist() == [
        "the limit of 730 days was reached before it ripened (age: young)",
        "it ripened",
    ]
    assert seasons["mass"].sel(weather="usual") == CROP.run(WEATHER, engine=engine, **MAY).final["mass"]


def test_a_gap_or_the_end_of_the_weather_costs_only_the_seasons_that_reach_it():
    gappy = weather_with(rain=("1998-06-01", "1998-06-03", math.nan))
    seasons = cw.ensemble(CROP, gappy, vary={"sowing": ["1997-05-19", "1998-05-19", "2003-12-01", "2010-05-19"]})
    reasons = seasons["reason"].values
    assert "no rain from 1998-06-01 to 1998-06-03" in reasons[1]
    assert reasons[2].startswith("the weather ended before it ripened")
    assert "starts on 2010-05-19, but the DataFrame covers 1996-01-01 to 2003-12-31" in reasons[3]
    assert seasons["mass"].notnull().values.tolist() == [True, False, False, False]


def test_a_site_that_lacks_a_variable_fails_alone():
    dry = cw.read_weather(WEATHER.to_pandas().drop(columns="rain"), latitude=45)
    seasons = cw.ensemble(CROP, vary={"weather": [dry, WEATHER]}, **MAY)
    assert "rain (mm) is an input of Bucket" in seasons["reason"].values[0]
    assert seasons["finished"].values.tolist() == [False, True]


def test_daily_courses_end_with_their_members(engine):
    seasons = cw.ensemble(CROP, WEATHER, vary={"needed": [200, 400]}, record="daily_mass", engine=engine, **MAY)
    alone = CROP.set(needed=200).run(WEATHER, engine=engine, **MAY).array("mass")
    assert seasons["daily_mass"].sel(needed=200).dropna("day").values.tolist() == alone.tolist()
    assert seasons["daily_mass"].sel(needed=400).notnull().all()
    assert "mass" not in seasons


def test_a_state_that_is_set_on_a_date_holds_for_every_sowing_before_it(engine):
    model = CROP.set_state("1997-05-25", stored=10)
    seasons = cw.ensemble(model, WEATHER, vary={"sowing": "1997-05-01:1997-05-31:4"}, engine=engine)
    alone = [model.run(WEATHER, sowing=day, engine=engine).final["mass"] for day in seasons["sowing"].values[:3]]
    assert seasons["mass"].values[:3].tolist() == alone
    assert seasons["reason"].values[3] == "stored is set on 1997-05-25, before the run starts."


@pytest.fixture
def grid_file(tmp_path):
    frame = WEATHER.to_pandas()["1997":"1998"]
    offsets = xr.DataArray([[0, 1, 2], [3, 4, np.nan]], {"lat": [45.0, 46.0], "lon": [1.0, 2.0, 3.0]})
    units = {"tmin": "degC", "tmax": "degC", "rain": "mm"}
    columns = {name: xr.DataArray(frame[name].rename_axis("time")) + offsets for name in units}
    xr.Dataset({name: each.assign_attrs(units=units[name]) for name, each in columns.items()}).to_netcdf(
        tmp_path / "g.nc"
    )
    return tmp_path / "g.nc"


def test_a_grid_gives_each_cell_the_result_of_its_own_weather(grid_file, engine, tmp_path):
    window = cw.SowingWindow("04-01", "06-01", temperature=14)
    seasons = cw.ensemble(CROP, grid_file, sowing=window, engine=engine)
    assert dict(seasons.sizes) == {"year": 2, "lat": 2, "lon": 3}
    grid = cw.read_weather_grid(grid_file)
    window = cw.SowingWindow("1998-04-01", "1998-06-01", temperature=14)
    alone = [CROP.run(grid.cell(cell), sowing=window, engine=engine).final["mass"] for cell in range(5)]
    assert seasons["mass"].sel(year=1998).values.ravel()[:5].tolist() == alone
    assert len(set(seasons["first_day"].values.ravel())) > 3
    assert not seasons["finished"].sel(lat=46, lon=3).any()
    assert cw.plot(seasons, tmp_path / "map.png").axes[0].get_xlabel() == "longitude"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"gian": [1, 2]}}, "Unknown parameter 'gian'. Did you mean 'gain'"),
        ({"vary": {"mass": [1, 2]}}, "mass is computed by Growing"),
        ({"vary": {"gain": [1, 11]}}, "gain cannot be 11"),
        ({"vary": {"gain": [1, math.nan]}}, "gain cannot be nan"),
        ({"vary": {"gain": [1, 1]}}, "a level is given twice"),
        ({"vary": {"gain": []}}, "one level or more"),
        ({"vary": {"gain": 2}}, "needs a list of levels"),
        ({"vary": {"gain": "1:2:x"}}, "write LOW:HIGH:COUNT"),
        ({"vary": {"gain": "0:1:9000", "bonus": "0:1:9000"}}, "81,000,000 members, but the most is 20,000,000"),
        ({"vary": {"gain": "0:1:3000", "bonus": "0:1:3000"}, "record": "daily_mass"}, "Record less"),
        ({"vary": {"swap.growin": [Growing]}}, "With swap.growin = Growing: Unknown process 'growin'. Did you mean"),
        ({"vary": {"year": [1950, 1951]}}, "starts on 1950-05-19, but synthetic weather covers"),
        ({"vary": {"year": [1997.5]}}, "year cannot be 1997.5"),
        ({"record": "peak_mas"}, "Unknown output 'peak_mas'. Did you mean 'peak_mass'"),
        ({"members": pd.DataFrame({"gain": [1, None]})}, "empty cell under gain"),
        ({"threads": 0}, "threads must be"),
        ({"soill": "clay"}, "Did you mean 'soil'"),
    ],
)
def test_a_bad_design_is_refused_before_any_member_runs(options, message):
    with pytest.raises(cw.CropweaveError, match=message):
        cw.ensemble(CROP, WEATHER, **MAY, **options)


@given(st.lists(st.tuples(st.floats(0, 10), st.floats(150, 600), st.integers(0, 2500)), min_size=1, max_size=6))
def test_the_engines_agree_on_any_members(rows):
    table = pd.DataFrame(rows, columns=["gain", "needed", "sowing"])
    table["sowing"] = pd.Timestamp("1996-01-01") + pd.to_timedelta(table["sowing"], "D")
    python, compiled = (cw.ensemble(CROP, WEATHER, members=table, engine=each) for each in ("python", "compiled"))
    xr.testing.assert_allclose(python, compiled, rtol=1e-12)


def test_an_experiment_file_varies_and_the_command_adds_to_it(tmp_path, command):
    (tmp_path / "e.toml").write_text('model = "glam"\ndays = 60\n[vary]\nshift.temperature = [0, 2]\nk = "0.4:0.6:3"\n')
    printed = command("run e.toml --vary preset=none,radiation-driven -o out.csv --plot out.png")
    rows = pd.read_csv("out.csv").set_index(["shift.temperature", "k", "preset"])
    alone = cw.load("glam").preset("radiation-driven").set(k=0.6).run(days=60, shift={"temperature": 2})
    assert (len(rows), rows.loc[(2, 0.6, "radiation-driven"), "biomass"]) == (12, pytest.approx(alone.final["biomass"]))
    assert "12 seasons" in printed.out


def test_a_model_with_no_end_runs_for_the_days_asked():
    seasons = cw.ensemble(cw.Composition(Ageing), WEATHER, sowing="12-01", days=60, record="heat")
    assert seasons["finished"].values.tolist() == [True] * 7 + [False]
    assert seasons["heat"].notnull().values.tolist() == [True] * 7 + [False]
