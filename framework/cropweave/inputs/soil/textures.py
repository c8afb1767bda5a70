"""Uniform soils for the twelve USDA texture classes."""

BOTTOM_CM = (10, 30, 60, 90, 120, 150)
TYPICAL_CARBON = (1.5, 1.0, 0.5, 0.3, 0.2, 0.1)
TYPICAL: dict[str, float | tuple[float, ...]] = {
    "organic_carbon": TYPICAL_CARBON,
    "root_growth_factor": 1,
    "ph": 6.5,
}
"""Our own round figures, the same for every texture."""

PARTICLE_DENSITY = 2.65
_COLUMNS = ("wilting_point", "field_capacity", "saturation", "ksat", "curve_number", "clay", "silt")
# The first five columns are AquaCrop's, as in AquaCrop-OSPy 3.1.0 (T. Foster and others).
# Clay and silt are a point near the middle of each class, and are unconfirmed.
TEXTURES = {
    "sand": (0.06, 0.13, 0.36, 3000, 46, 3, 5),
    "loamy-sand": (0.08, 0.16, 0.38, 2200, 46, 6, 12),
    "sandy-loam": (0.10, 0.22, 0.41, 1200, 46, 10, 25),
    "loam": (0.15, 0.31, 0.46, 500, 61, 20, 40),
    "silt-loam": (0.13, 0.33, 0.46, 575, 61, 15, 65),
    "silt": (0.09, 0.33, 0.43, 500, 61, 6, 87),
    "sandy-clay-loam": (0.20, 0.32, 0.47, 225, 72, 27, 13),
    "clay-loam": (0.23, 0.39, 0.50, 125, 72, 34, 34),
    "silty-clay-loam": (0.23, 0.44, 0.52, 150, 72, 34, 56),
    "sandy-clay": (0.27, 0.39, 0.50, 35, 77, 42, 7),
    "silty-clay": (0.32, 0.50, 0.54, 100, 72, 47, 47),
    "clay": (0.39, 0.54, 0.55, 35, 77, 58, 20),
}


def texture_named(text: str) -> str | None:
    words = text.lower().replace("_", " ").replace("-", " ").split()
    name = "-".join(word for word in words if word not in ("very", "fine", "coarse"))  # the USDA's kinds of sand
    return name if name in TEXTURES else None


def properties_of(texture: str) -> dict[str, float]:
    properties: dict[str, float] = dict(zip(_COLUMNS, TEXTURES[texture], strict=True))
    properties["bulk_density"] = round(PARTICLE_DENSITY * (1 - properties["saturation"]), 2)
    return properties
