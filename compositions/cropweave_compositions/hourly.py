"""Presets that put measured hours in place of a model's estimates. Each part names the swaps for its own clocks."""

import cropweave as cw

_WHAT = {
    "temperature": "Measured hours of temperature, in place of a curve between the day's extremes.",
    "radiation": "Measured hours of radiation, in place of a course that follows the sun.",
    "humidity": "Measured hours of vapour pressure, in place of one value for the day.",
}


def hourly(what: str, values: dict[str, object] | None = None, **swaps: type | cw.Composition) -> dict[str, cw.Preset]:
    description = f"{_WHAT[what]} It needs hourly weather."
    return {f"hourly-{what}": cw.Preset(description, swaps=swaps, values=values or {})}
