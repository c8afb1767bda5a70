#!/bin/sh
# Makes the parameter sets that ship with wheat and glam-parti, and a plot of each. It takes a few minutes.
#
#     sh fit_cultivars.sh TRIALS_FOLDER [OUTPUT_FOLDER]
#
# TRIALS_FOLDER holds a folder for each trial. The sets of GECROS come from fit_gecros.sh.
set -eu
trials=${1:?Give the folder that holds the trials}
out=${2:-cultivars}
mkdir -p "$out/wheat" "$out/glam-parti"
phenology=$(mktemp -d)
trap 'rm -r "$phenology"' EXIT

fit() {
    model=$1 trial=$2
    shift 2
    cropweave calibrate "$model" "$trials/$trial" "$@" --population 8 --generations 60 \
        -o "$out/$model/$trial.toml" --plot "$out/$model/$trial.png"
}

fit_phenology() {
    trial=$1
    shift
    cropweave calibrate wheat "$trials/$trial" "$@" --left-out none \
        --fit P=80:150 --fit Dgf=350:900 --against flowered,mature -o "$phenology/$trial.toml"
}

# Lincoln recorded no dates. P and Dgf are set so that the watered crop flowers on 27 November and matures on
# 15 January, as its ear masses suggest. The default stage sums of glam-parti already give those dates.
fit wheat lincoln_wheat_1991 --treatments 1,5,6,11 --left-out 3,7,8 --set P=122.5 --set Dgf=665 \
    --swap potential_layer_area=SurplusTillerLeafArea --swap grain_growth=GrainNumberSink \
    --fit AreaPL=15:45 --fit peak_shoots_per_ear=1:2.5 --fit PlagLL=2:9 --fit UpperFPAWsen=0.3:0.8 \
    --fit kl=0.015:0.1 --fit chi=0.6:0.85 --fit grains_per_growth=15:70 --fit rho=0.05:0.35 \
    --against lai,biomass,grain,evapotranspiration,final_grain

fit glam-parti lincoln_wheat_1991 --treatments 1,5,6,11 --left-out 3,7,8 \
    --fit E_T=2.5:6.5 --fit E_TN_max=4:9 --fit RUE=1:3 --fit dLdt_max=0.05:0.25 --fit dHIdt=0.005:0.015 \
    --fit k_DIF=0.01:0.5 --fit LAI_ini=0.005:0.15 --fit h=0.05:0.25 \
    --against lai,biomass,grain,evapotranspiration,final_grain

# wheat has no nitrogen, so only well-fertilised treatments are used. The mass of a grain is that measured in the
# fitted, irrigated one.
fit_phenology ashland_wheat_1981 --treatments 6
fit wheat ashland_wheat_1981 --treatments 6 --left-out 3 --parameters "$phenology/ashland_wheat_1981.toml" \
    --swap grain_growth=GrainNumberSink --set full_grain_mass=0.023 \
    --fit AreaPL=10:45 --fit AreaSL=1:7 --fit PlagLL=2:9 --fit SLN_0=1.2:2.2 --fit grains_per_growth=15:70 \
    --against lai,biomass,grain,final_grain

fit_phenology swift_current_wheat_1975 --treatments 7,14 --preset spring-wheat
fit wheat swift_current_wheat_1975 --treatments 7,14 --left-out 6,13 \
    --parameters "$phenology/swift_current_wheat_1975.toml" \
    --swap grain_growth=GrainNumberSink --set full_grain_mass=0.0235 \
    --fit AreaPL=10:45 --fit AreaSL=1:7 --fit PlagLL=2:9 --fit SLN_0=1.2:2.2 --fit grains_per_growth=15:70 \
    --fit kl=0.015:0.1 --fit rho=0.05:0.35 \
    --against lai,biomass,final_grain
