"""The sun's place in the sky, and its light on the way through a canopy."""

from cropweave import Variable

PHOTON_FLUX = "umol m-2 s-1"

VARIABLES = (
    Variable("sin_elevation_offset", "1", "Mean over 24 hours of the sine of the sun's elevation.", min=-1, max=1),
    Variable("sin_elevation_amplitude", "1", "Swing of the sine of the sun's elevation about its mean.", min=0, max=1),
    Variable("sin_elevation", "1", "Sine of the sun's elevation; negative at night.", min=-1, max=1),
    Variable("sun_is_up", "1", "True while the sun is above the horizon.", kind=bool),
    Variable(
        "solar_constant",
        "W m-2",
        "Radiation outside the atmosphere, square to the beam, at the Earth's mean distance from the sun.",
        min=1300,
        max=1400,
        default=1360.0,
    ),
    Variable(
        "extraterrestrial_radiation",
        "MJ m-2 d-1",
        "Radiation on level ground if there were no atmosphere.",
        min=0,
        symbol="S_o",
    ),
    Variable("irradiance", "W m-2", "Global radiation above the canopy at one time of day.", min=0),
    Variable("direct_par", PHOTON_FLUX, "Photosynthetically active photons in the beam, above the canopy.", min=0),
    Variable("diffuse_par", PHOTON_FLUX, "Photosynthetically active photons from the sky, above the canopy.", min=0),
    Variable(
        "diffuse_transmission",
        "1",
        "Share of the sun's radiation that reaches the ground as diffuse light.",
        min=0,
        max=1,
        default=0.1725,
    ),
    Variable(
        "direct_photon_content",
        "umol J-1",
        "Photons per energy of direct photosynthetically active radiation.",
        min=3,
        max=6,
        default=4.56,
    ),
    Variable(
        "diffuse_photon_content",
        "umol J-1",
        "Photons per energy of diffuse photosynthetically active radiation.",
        min=3,
        max=6,
        default=4.25,
    ),
    Variable("leaf_angle", "degree", "Inclination of the leaves from the horizontal.", min=0, max=90, default=60.0),
    Variable(
        "beam_extinction", "1", "Extinction coefficient of black leaves for the beam; 0 at night.", min=0, symbol="k_b"
    ),
)
