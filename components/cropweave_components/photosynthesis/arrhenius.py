"""Responses of enzymes to temperature, from their energies of activation. Each is 1 at 25 degC."""

import math

GAS_CONSTANT = 8.314


def arrhenius(temperature: float, activation: float) -> float:
    """For a temperature in degC and an energy in J mol-1."""
    return math.exp((1 / 298 - 1 / (temperature + 273)) * (1 / GAS_CONSTANT) * activation)


def peaked_arrhenius(temperature: float, activation: float, deactivation: float, entropy: float) -> float:
    """With a fall at high temperature. Entropy is in J K-1 mol-1."""
    at_25 = 1 + math.exp((entropy - deactivation * (1 / 298)) * (1 / GAS_CONSTANT))
    now = 1 + math.exp((entropy - deactivation * (1 / (temperature + 273))) * (1 / GAS_CONSTANT))
    return arrhenius(temperature, activation) * at_25 / now
