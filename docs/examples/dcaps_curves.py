"""Draws the A-Ci curve, the light response and the diurnal course of wheat and sorghum, in dcaps_curves.png."""

import matplotlib.pyplot as plt
import numpy as np

import cropweave as cw
from cropweave_compositions.dcaps import sorghum_leaf, wheat_leaf

co2, light = np.linspace(10, 1500, 150), np.linspace(0, 2000, 101)
figure, (by_co2, by_light, by_hour) = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")

for crop, leaf in {"wheat": wheat_leaf, "sorghum": sorghum_leaf}.items():
    by_co2.plot("intercellular_co2", "net_assimilation", data=cw.call(leaf, co2=co2), label=crop)
    by_light.plot(light, cw.call(leaf, absorbed_par=light)["net_assimilation"])
    day = cw.load(f"dcaps-{crop}").swap(clock="EveryFewMinutes").run(subdaily=True)
    by_hour.plot("solar_time", "canopy_assimilation_rate", data=day.subdaily.reset_index())

rate = "net assimilation (µmol m$^{-2}$ s$^{-1}$)"
by_co2.set(title="Leaf at 25 °C, in bright light", xlabel="intercellular CO$_2$ (ppm)", ylabel=rate)
by_light.set(title="Leaf at 25 °C and 400 ppm", xlabel="absorbed PAR (µmol m$^{-2}$ s$^{-1}$)")
by_hour.set(title="Canopy, on each crop's example day", xlabel="solar time (h)", xlim=(4, 20))
by_co2.legend(frameon=False)
figure.savefig("dcaps_curves.png", dpi=120)
