"""What nine routes to better photosynthesis gain in rice, watered and dry (after Yin and Struik 2017).

    python gecros_routes.py [--seasons 30] [--weather FILE --latitude DEG] [--sowing 01-15]

It prints two tables and draws gecros_routes.png. With no file, the weather is synthetic.
"""

import argparse

import pandas as pd
from matplotlib.figure import Figure

import cropweave as cw

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("--seasons", type=int, default=2, help="years to run, from the first of the weather")
parser.add_argument("--weather", help="a weather file")
parser.add_argument("--latitude", type=float, help="in degrees; 14.2 for synthetic weather")
parser.add_argument("--sowing", default="01-15", help="month and day")
options = parser.parse_args()

if options.weather:
    weather = cw.read_weather(options.weather)
else:
    latitude = 14.2 if options.latitude is None else options.latitude
    weather = cw.synthetic_weather(latitude, "2001-01-01", 366 * (options.seasons + 1))
sowings = [f"{weather.first.year + year}-{options.sowing}" for year in range(options.seasons)]

rice = cw.load("gecros-rice").preset("unguarded", "potential")
rice = rice.set(prescribed_ammonium=0.1, prescribed_nitrate=0.08, co2=400)
WATER = {"watered": 15.0, "dry": 3.5}  # mm a day


def shoot_mass(model: cw.Composition) -> pd.Series:
    """At maturity, in each season."""
    masses = {}
    for sowing in sowings:
        result = model.run(weather, sowing=sowing, latitude=options.latitude, engine="compiled", record="biomass")
        if not result.finished:
            raise SystemExit(f"The season from {sowing} is incomplete: {result.reason}.")
        masses[sowing] = result.final["biomass"]
    return pd.Series(masses)


gains = {}
for regime, water in WATER.items():
    field = rice.set(prescribed_water=water)
    c3 = shoot_mass(field)
    for route in range(1, 10):
        gains[regime, route] = 100 * (shoot_mass(field.preset(f"route{route}")) / c3 - 1)
gain = pd.DataFrame(gains).rename_axis(columns=["water", "route"])
mean, spread = (each.unstack("water")[list(WATER)] for each in (gain.mean(), gain.std()))
print(f"Gain in shoot mass over C3 rice, %, in {options.seasons} seasons")
print(pd.concat({"mean": mean, "standard deviation": spread}, axis=1).round(1))

# Text 5. A dearer pump takes more of the ATP, and needs more cyclic flow to make it. These formulae fit Table S3.
masses = {}
for cost in (0.75, 1.0, 1.25, 1.5, 1.75, 2.0):
    cyclic = ((3 + cost) * 0.93 - 3) / (2 + cost)
    dearer = rice.preset("route9").set(pump_atp_cost=cost, pump_atp_share=cost / (3 + cost), cyclic_share=cyclic)
    masses[cost] = shoot_mass(dearer).mean()
sweep = (100 * pd.Series(masses) / masses[0.75]).rename_axis("ATP per CO2")
print("\nShoot mass of route 9, % of that with the cheapest pump")
print(sweep.round(1).to_string())

figure = Figure(figsize=(10, 4), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=[2, 1])
mean.plot.bar(ax=left, yerr=spread.fillna(0), rot=0, xlabel="Route", ylabel="Gain in shoot mass over C3 (%)")
sweep.plot(ax=right, marker="o", xlabel="ATP per CO₂ pumped", ylabel="Shoot mass of route 9 (%)")
figure.savefig("gecros_routes.png", dpi=120)
