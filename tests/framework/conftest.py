import shlex

import pytest

import cropweave as cw
from cropweave.cli.main import main

TRIAL = {
    "trial.toml": 'name = "Made up"\n[site]\nlatitude = 45\n'
    '[observed.evapotranspiration]\ncolumn = "water_used"\nsummed_from = 2001-05-01\n',
    "soil.csv": "bottom_cm,wilting_point,field_capacity,saturation\n100,0.1,0.3,0.45\n",
    "management.csv": "treatment,date,event,amount\n"
    "wet,2001-03-01,sowing,300\nwet,2001-05-20,irrigation,40\ndry,2001-03-01,sowing,300\n",
    "initial.csv": "treatment,date,bottom_cm,water\ndry,2001-04-01,30,0.2\ndry,2001-04-01,100,0.15\n",
    "observed.csv": "treatment,date,biomass,water_used\n"
    "wet,2001-05-01,200,0\nwet,2001-06-01,900,120\nwet,2001-12-01,1500,300\ndry,2001-06-01,500,\n",
}


@pytest.fixture
def trial_folder(tmp_path):
    folder = tmp_path / "trial"
    folder.mkdir()
    cw.synthetic_weather(45, "2001-01-01", 365).to_pandas().to_csv(folder / "weather.csv")
    for name, text in TRIAL.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(shlex.split(line))
        printed = capsys.readouterr()
        assert (stopped.value.code or 0) == status, printed.err
        return printed

    return command


@pytest.fixture
def write(tmp_path):
    def write(text, name="file.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.fixture
def year():
    return cw.synthetic_weather(45, "2001-01-01", 365).to_pandas()


@pytest.fixture
def read_grid(tmp_path):
    def read_grid(*datasets, **options):
        for index, data in enumerate(datasets):
            data.to_netcdf(tmp_path / f"{index}.nc")
        return cw.read_weather_grid(*(tmp_path / f"{index}.nc" for index in range(len(datasets))), **options)

    return read_grid
