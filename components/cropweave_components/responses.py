"""Shapes of response that several processes share."""


def ramp(x: float, low: float, high: float) -> float:
    """0 up to `low`, 1 from `high` on, and a straight line between."""
    return min(1.0, max(0.0, (x - low) / (high - low)))
