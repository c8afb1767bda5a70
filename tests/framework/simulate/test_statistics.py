"""A season is summed up by one rule, whether it is a run, a member, a crop in a rotation, a variant or a treatment."""

import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw

FIRST = datetime.date(2001, 5, 1)


@cw.strategy(process="echoing")
class Echo:
    """Gives whatever course it is forced with."""

    size: float = cw.input("m2 m-2", min=0)
    sown: bool = cw.input()
    lai: float = cw.output()
    growth: float = cw.output()
    flowered: bool = cw.output()
    memory: float = cw.state("1", carried=True)

    def step(self):
        self.lai = self.size * self.sown
        self.growth = 0.1 * self.size
        self.flowered = self.size > 5
        self.memory += 1


def echoing(sizes):
    course = {FIRST + datetime.timedelta(day): size for day, size in enumerate(sizes)}
    return cw.Composition(Echo, highlights=["lai", "growth"]).force(size=course)


def date_or_none(value):
    return None if pd.isna(value) else pd.Timestamp(value).date()


@given(sizes=st.lists(st.floats(0, 10), min_size=1, max_size=30))
def test_runs_ensembles_rotations_and_comparisons_agree_to_the_bit(sizes, engine):
    model = echoing(sizes)
    season = {"sowing": FIRST, "days": len(sizes), "engine": engine}
    days_before = max((day + 1 for day, size in enumerate(sizes) if size <= 5), default=0)
    flowered = FIRST + datetime.timedelta(days_before) if days_before < len(sizes) else None

    variant = cw.compare({"only": model}, **season).table.loc["only"]
    assert variant[["final_lai", "peak_lai"]].tolist() == [sizes[-1], max(sizes)]
    assert variant["total_growth"] == pytest.approx(0.1 * sum(sizes))
    assert variant.get("flowered") == model.run(**season).events.get("flowered") == flowered
    for member in (cw.ensemble(model, **season), cw.rotation(model, **season).seasons.isel(season=0)):
        figures = [member[name].item() for name in ("lai", "peak_lai", "total_growth")]
        assert figures == variant[["final_lai", "peak_lai", "total_growth"]].tolist()
        assert date_or_none(member["flowered"].values) == flowered


def test_an_event_on_the_first_day_is_reported():
    assert echoing([6, 7]).run(sowing=FIRST, days=2).events == {"flowered": FIRST}


@pytest.mark.parametrize("sizes", [[1, 2, 3], [1, 4, 1]])
def test_the_columns_of_a_comparison_do_not_depend_on_its_numbers(sizes):
    table = cw.compare({"only": echoing(sizes)}, sowing=FIRST, days=3).table
    assert list(table) == ["finished", "last_day", "final_lai", "peak_lai", "total_growth"]


def test_a_trial_is_evaluated_and_calibrated_by_the_same_figures(trial_folder):
    (trial_folder / "summary.csv").write_text("treatment,anthesis,lai_max\nwet,2001-05-03,10\n")
    model = echoing([1, 9, 2, 6, 7])
    harvests = cw.evaluate(model, trial_folder, "wet").harvests.set_index("variable")
    days_to_fourth_of_may = 64
    assert harvests["simulated"].to_dict() == {"flowered": days_to_fourth_of_may, "peak_lai": 9}

    @cw.strategy(process="idling")
    class Idle:
        unused: float = cw.parameter("1", default=0.5, min=0, max=1)

        def step(self):
            pass

    options = {"fit": "unused", "left_out": [], "generations": 1, "population": 2, "engine": "python"}
    calibration = cw.calibrate(model.add(Idle), trial_folder, "wet", **options)
    assert calibration.loss == pytest.approx(((1 / 10) ** 2 + (1 / 3) ** 2) / 2)
