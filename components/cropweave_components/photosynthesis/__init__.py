"""The assimilation of CO2, by a leaf and by a canopy."""
