#!/bin/sh
# Makes the cultivar sets of GECROS. Each is fitted in two steps: its phenology, and then at most eight parameters.
#
#     sh fit_gecros.sh TRIALS_FOLDER [OUTPUT_FOLDER]
set -eu
trials=${1:?Give the folder that holds the trials.}
output=${2:-cultivars}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# Both take the model, the trial and the treatments to fit from the last `choose`.
choose() {
    model=$1 trial=$2 treatments=$3
    mkdir -p "$output/$model"
}
phenology() {
    cropweave calibrate "$model" "$trials/$trial" --treatments "$treatments" --preset field \
        --generations 15 --population 6 --engine compiled -o "$scratch/$trial.toml" "$@"
}
growth() {
    cropweave calibrate "$model" "$trials/$trial" --treatments "$treatments" --parameters "$scratch/$trial.toml" \
        --fit max_relative_growth=0.005:0.02 --fit seed_mass_per_growth=0.4:2.5 \
        --fit stem_nitrogen_concentration=0.003:0.015 --fit initial_humified_carbon=2500:7000 \
        --generations 40 --population 6 --engine compiled -o "$output/$model/$trial.toml" "$@"
}

choose gecros-wheat ashland_wheat_1981 1,3,4,6
phenology --swap phenology=gecros-sq-phenology \
    --fit base_phyllochron=80:160 --fit grain_filling_duration=400:900 --against flowered,mature
growth --fit new_leaf_area_per_mass=0.01:0.032 --fit expansion_leaf_nitrogen=1:3 \
    --fit stem_mass_per_height=250:1000 --fit uptake_diffusivity=0.03:0.6 --against lai,biomass,grain,final_grain

# The fertiliser was potassium nitrate.
choose gecros-wheat swift_current_wheat_1975 1,4,7,8,11,14
phenology --set fertiliser_ammonium_share=0 \
    --fit vegetative_days=20:60 --fit filling_days=15:45 --against flowered,mature
growth --fit new_leaf_area_per_mass=0.01:0.032 --fit expansion_leaf_nitrogen=1:3 \
    --fit germination_efficiency=0.2:0.7 --fit uptake_diffusivity=0.03:0.6 --against lai,biomass,final_grain

# The fertiliser was urea. Leaf area was not measured, so the leaves are given little freedom.
choose gecros-rice pila_rice_1985 1,5,9
phenology --set fertiliser_ammonium_share=1 \
    --fit vegetative_days=30:90 --fit filling_days=15:45 --against flowered,mature
growth --fit expansion_leaf_nitrogen=1:2 --fit stem_mass_per_height=250:1000 \
    --fit germination_efficiency=0.5:3 --against biomass,final_grain,final_biomass

# The soil at Gainesville is a sand.
choose gecros-maize gainesville_maize_1982 1,2,3,4
phenology --set curve_number=65 --fit vegetative_days=25:70 --fit filling_days=20:60 --against flowered,mature
growth --fit new_leaf_area_per_mass=0.014:0.03 --fit drought_leaf_death=0:0.15 \
    --fit max_rooting_depth=60:180 --fit uptake_diffusivity=0.03:0.6 --against lai,biomass,grain,final_grain

# In GECROS a crop has flowered when its seeds start to fill, which a soybean's do weeks after its first flower.
choose gecros-soybean gainesville_soybean_1978 1
phenology --set curve_number=65 --fit vegetative_days=25:80 --fit filling_days=20:70 --against grain,mature
growth --fit new_leaf_area_per_mass=0.015:0.035 --fit expansion_leaf_nitrogen=1:3 \
    --fit stem_mass_per_height=250:1000 --fit uptake_diffusivity=0.03:0.6 --against lai,biomass,grain,final_grain
