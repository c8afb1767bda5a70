"""A trial's tables are used whole or named in notes, and checked against ranges, each other and the run."""

import json
import shlex
import warnings

import pytest

import cropweave as cw

GLAM = cw.load("glam")
EVALUATE = "evaluate glam trial --treatments wet"


def notes_of(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **options)
    return "\n".join(str(warning.message) for warning in caught)


@pytest.fixture
def trial(trial_folder):
    """Gives the folder, after writing some of its tables."""
    (trial_folder / "trial.toml").write_text("[site]\nlatitude = 45\n")
    (trial_folder / "observed.csv").write_text("treatment,date,biomass\nwet,2001-05-01,200\nwet,2001-06-01,700\n")

    def trial(**tables):
        for name, text in tables.items():
            (trial_folder / f"{name}.csv").write_text(text)
        return trial_folder

    return trial


def test_an_honest_trial_gets_no_note_on_its_tables(trial):
    folder = trial(summary="treatment,maturity,grain,biomass\nwet,2001-08-20,450,1100\n")
    notes = notes_of(cw.evaluate, GLAM.set(initial_available_water=1), folder)
    assert set(notes.splitlines()) == {"The model does not use the sowing density in the management."}


def test_other_names_are_told_and_the_advice_works(trial):
    tables = {
        "observed": "treatment,date,lai,{biomass}\nwet,2001-06-01,3,700\n",
        "summary": "treatment,{anthesis},{grain} (t/ha)\nwet,2001-06-05,4.2\n",
        "initial": "treatment,date,bottom_cm,{water}\nwet,2001-03-01,100,0.11\n",
    }
    names = {"biomass": "biomas", "anthesis": "flowering", "grain": "yield", "water": "sw"}
    notes = notes_of(cw.read_trial, trial(**{key: text.format(**names) for key, text in tables.items()}))
    for ours, theirs in names.items():
        assert f"If {theirs} is {ours}, rename it so." in notes
    assert "summary.csv gives nothing" in notes
    assert "initial.csv gives nothing" in notes

    renamed = trial(**{key: text.format(**{name: name for name in names}) for key, text in tables.items()})
    assert notes_of(cw.read_trial, renamed) == ""
    assert cw.read_trial(renamed).treatments["wet"].harvest == {"grain": 420}


def test_a_column_is_scored_once_it_is_declared(trial):
    folder = trial(observed="treatment,date,roots_mm\nwet,2001-05-01,500\n")
    assert "under [observed.VARIABLE], write column = 'COLUMN'" in notes_of(cw.read_trial, folder)
    (folder / "trial.toml").write_text("[site]\nlatitude = 45\n[observed.root_depth]\ncolumn = 'roots_mm'\n")
    assert cw.evaluate(GLAM, folder, "wet").pairs["observed"].tolist() == [50]


def test_a_unit_may_end_a_name(trial):
    folder = trial(
        observed="treatment,date,biomass_kg_ha\nwet,2001-06-01,7000\n",
        summary="treatment,grain_t_ha,grain_n\nwet,4.2,9\n",
        initial="treatment,date,bottom_cm,water_pct\nwet,2001-03-01,100,11\n",
    )
    with pytest.warns(cw.CropweaveWarning, match="not used: grain_n"):
        wet = cw.read_trial(folder).treatments["wet"]
    assert wet.observed["biomass"].points[0][1] == 700
    assert wet.harvest == {"grain": 420}
    assert [profile.values for profile in wet.soil_water.values()] == [(0.11,)]


def test_a_variable_of_the_model_s_own_is_converted_and_checked(trial):
    @cw.strategy(process="standing")
    class Standing:
        stature: float = cw.output("cm", min=0)

        def step(self):
            self.stature = 80.0

    folder = trial(observed="treatment,date,stature (m)\nwet,2001-06-01,0.7\ndry,2001-06-01,-9\n")
    (folder / "trial.toml").write_text("[site]\nlatitude = 45\n[observed.stature]\n")
    assert cw.evaluate(GLAM.add(Standing), folder, "wet").pairs["observed"].tolist() == [70]
    with pytest.raises(cw.InputError, match="2001-06-01, stature cannot be -900"):
        cw.evaluate(GLAM.add(Standing), folder, "dry")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("observed", "date,lai\nwet,2001-05-01,1\nwet,2001-06-01,-9", "line 3, column lai: lai cannot be -9"),
        ("observed", "date,biomass (g C/m2)\nwet,2001-05-01,100", "counts only the C"),
        ("summary", "grain\nwet,-9", "line 2, column grain: grain cannot be -9"),
        ("summary", "anthesis\nwet,2000-06-01", "2000-06-01 is before sowing, on 2001-03-01"),
        ("summary", "anthesis,maturity\nwet,2001-06-01,2001-05-01", "2001-05-01 is before anthesis"),
        ("initial", "date,bottom_cm,water\nwet,2001-03-01,100,22", "line 2, column water: .* cannot be 22"),
    ],
)
def test_what_cannot_have_been_measured_is_refused(trial, name, text, message):
    with pytest.raises(cw.InputError, match=message):
        cw.read_trial(trial(**{name: f"treatment,{text}\n"}))


@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("observed", "date,biomass\nwet,2002-06-01,900", "biomass measured from 2002-06-01 on"),
        ("summary", "maturity\nwet,2002-07-10", "mature measured from 2002-07-10 on"),
        ("summary", "grain\nwet,4.2", "largest measurement of final_grain is 4.2 g m-2"),
        ("observed", "date,biomass\nwet,2001-06-01,7000", "largest measurement of biomass is 7000 g m-2"),
        ("observed", "date,lai\nwet,2001-05-01,2\nwet,2001-06-01,999", "largest measurement of lai is 999"),
        ("summary", "grain,biomass\nwet,900,400", "line 2: grain (900 g m-2) is above biomass (400 g m-2)"),
        ("initial", "date,bottom_cm,water\nwet,2000-03-01,100,0.2", "starts as it was measured on 2000-03-01"),
        ("initial", "date,bottom_cm,nitrate\nwet,2001-03-01,100,5", "does not read the soil's measured nitrate"),
        ("harvests", "grain\nwet,400", "these files are not read: harvests.csv"),
    ],
)
def test_a_doubt_is_told_by_evaluate_and_by_calibrate(trial, name, text, note):
    folder = trial(**{name: f"treatment,{text}\n"})
    assert note in notes_of(cw.evaluate, GLAM, folder, "wet")
    options = {"fit": {"E_T": (2, 8)}, "generations": 1, "population": 5, "left_out": [], "engine": "compiled"}
    assert note in notes_of(cw.calibrate, GLAM, folder, "wet", **options)


def test_one_treatment_in_another_unit_is_told(trial):
    folder = trial(summary="treatment,grain\nwet,620\ndry,4.1\n")
    assert "final_grain in treatment dry is 4.1 g m-2" in notes_of(cw.evaluate, GLAM, folder)


def test_a_parameter_with_no_effect_keeps_its_value(trial):
    fit = {"dHIdt": (0.005, 0.015), "E_T": (2, 8)}
    with pytest.warns(cw.CropweaveWarning, match=r"no effect on the loss, .* keep their values: dHIdt\.$"):
        calibration = cw.calibrate(GLAM, trial(), "wet", fit=fit, generations=2, population=4, engine="compiled")
    before, fitted = calibration.table["before"], calibration.table["fitted"]
    assert fitted["dHIdt"] == before["dHIdt"] == 0.01
    assert fitted["E_T"] != before["E_T"]


def test_a_population_is_counted_before_it_is_made(trial):
    fit = ["E_T", "dHIdt", "k", "max_lai_rate", "base_temperature", "emergence_thermal_time"]
    with pytest.raises(cw.InputError, match="1,200,000 seasons"):
        cw.calibrate(GLAM, trial(), fit=fit, population=100_000)


def test_the_remedy_for_a_gap_works_as_a_flag_and_in_the_trial_s_file(trial, year, command):
    folder = trial()
    year.drop("2001-04-10").to_csv(folder / "weather.csv")
    advice = shlex.join(command(EVALUATE, status=1).err.rstrip(".\n").split()[-2:])
    assert advice == "--fill-gaps 1"
    scores = json.loads(command(f"{EVALUATE} {advice} --json").out)
    command(f"calibrate glam trial --fit E_T=2:8 --generations 1 --population 5 --engine compiled {advice}")
    (folder / "trial.toml").write_text("format = 2\n[site]\nlatitude = 45\n[read_weather]\nfill_gaps = 1\n")
    assert json.loads(command(f"{EVALUATE} --json").out) == scores


def test_a_trial_takes_the_flags_of_its_site_and_columns(trial, year, command):
    folder = trial()
    expected = command(f"{EVALUATE} --json").out
    (folder / "trial.toml").write_text("")
    year.rename(columns={"tmax": "hottest"}).to_csv(folder / "weather.csv")
    assert '--column "tmax=' in command(EVALUATE, status=1).err
    printed = command(f"{EVALUATE} --latitude 45 --column tmax=hottest --json")
    assert printed.out == expected
    assert "Only the model" not in printed.err
