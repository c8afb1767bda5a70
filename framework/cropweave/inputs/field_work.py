"""The names that people give to what is done in a field."""

import difflib
import re

from cropweave.declare.units import shorten
from cropweave.errors import InputError

_FILLERS = {"application", "applied", "apply", "date", "of"}
_SIMULATED = {
    "sowing": "sow(ing|n)?|(trans)?plant(ing|ed)?|seeding|drilling",
    "irrigation": "irrigat(e|ed|ion)|watering",
    "fertiliser": "((n|nitrogen)_)?(fertili[sz](e|er|ed|ing|ation)|(top|side)_?dress(ing)?)(_n)?|n|nitrogen",
}
"""Patterns for whole names."""
_NOT_SIMULATED = re.compile(
    r"(?<![a-z])(residues?|puddling|flood_depth|bund_height|percolation_rate|rain_exclusion|harvest(ing|ed)?|tillage"
    r"|plough(ing)?|plow(ing)?|harrow(ing)?|cultivation|dis[ck](ing)?|land_preparation|rolling|hoeing|weed(ing)?"
    r"|thinning|mowing|cutting|grazing|spray(ing)?|(herb|pest|fung|insect)icide|manure|compost|slurry|mulch(ing)?"
    r"|lim(e|ing)|phosphorus|potassium|potash|[pk]_fertili[sz]\w+)(?![a-z])"
)
"""A name with any of these words is other field work."""


def recognise_event(text: str) -> str:
    """`sowing`, `irrigation` or `fertiliser`, or the plain name of field work that no model simulates."""
    name = "_".join(word for word in re.split(r"[\s_-]+", text.lower()) if word not in _FILLERS)
    for event, pattern in _SIMULATED.items():
        if re.fullmatch(pattern, name):
            return event
    if _NOT_SIMULATED.search(name):
        return name
    # Only a plain misspelling gets a suggestion, since urea is not manure, nor is a product all nitrogen.
    misspelt = difflib.get_close_matches(name[:50], _SIMULATED, n=1, cutoff=0.8) if "_" not in name else []
    suggestion = f" Did you mean '{misspelt[0]}'?" if misspelt else ""
    raise InputError(
        f"Unknown event '{shorten(text)}'.{suggestion} Write sowing, irrigation, or fertiliser with its kg of nitrogen "
        "per hectare. Other field work, such as tillage, spraying or harvest, is noted but not simulated."
    )
