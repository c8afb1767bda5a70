"""The skill of the installed parameter sets in their trials."""

import cropweave as cw
from benchmarks.targets import report
from helpers.support import SHARED


def overall(model, trial, treatments=None):
    return cw.evaluate(cw.load(model).with_parameters(trial), SHARED / "trials" / trial, treatments).overall


def main():
    if not SHARED.is_dir():
        print(f"The trials are not in {SHARED}. Set CROPWEAVE_SHARED.")
        return
    lincoln, courses = "lincoln_wheat_1991", ["lai", "biomass", "grain", "evapotranspiration"]
    for which, treatments, least in [("fitted", [1, 5, 6, 11], 0.85), ("left-out", [3, 7, 8], 0.8)]:
        efficiency = overall("wheat", lincoln, treatments)["efficiency"][courses].mean()
        report(f"Lincoln, wheat, mean efficiency in the {which} treatments", efficiency, least=least)
    error = overall("wheat", lincoln)["relative_error"]["final_grain"]
    report("Lincoln, wheat, mean error of harvested grain in all treatments, %", 100 * error, most=15)
    rmse = overall("gecros-wheat", "ashland_wheat_1981")["rmse"]["final_grain"]
    report("Ashland, gecros-wheat, RMSE of final grain in all treatments, g m-2", rmse, most=60)
