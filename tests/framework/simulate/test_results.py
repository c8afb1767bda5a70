"""What a run gives back."""

import json

import pytest

import cropweave as cw

GLAM = cw.load("glam")


def test_a_result_carries_units_and_provenance():
    data = GLAM.set(k=0.6).run().to_xarray()
    assert (data["biomass"].attrs["units"], data["soil_water_content"].dims) == ("g m-2", ("date", "soil_layer"))
    assert data["layer_bottom"].values.tolist() == list(range(10, 160, 10))
    assert data.attrs["reason"] == "the crop matured"
    assert json.loads(data.attrs["parameters"])["extinction_coefficient"] == 0.6
    assert ["growth", "TranspirationDrivenGrowth"] in json.loads(data.attrs["strategies"])
    assert "cropweave" in json.loads(data.attrs["versions"])


def test_a_misspelt_output_gets_the_nearest_name():
    with pytest.raises(cw.InputError, match=r"Unknown output 'biomas'\. Did you mean 'biomass'"):
        GLAM.run(record="biomas")
    with pytest.raises(cw.InputError, match="Did you mean 'grain'"):
        GLAM.run(days=1)["grian"]


def test_runs_leave_no_trace_in_each_other_or_in_the_caller_s_objects(year, engine):
    original, model = year.copy(), cw.load("glam-parti")
    simulation = cw.Simulation(model, year, sowing="2001-03-01", engine=engine)
    first = simulation.run()
    first.array("lai")[:] = -1.0
    other = model.set(k=0.4).run(year, sowing="2001-04-01", engine=engine)
    assert other.final["biomass"] != first.final["biomass"]
    for again in (simulation.run(), model.run(year, sowing="2001-03-01", engine=engine)):
        assert again.to_xarray().identical(first.to_xarray())
    assert year.equals(original)
    assert model == cw.load("glam-parti")
