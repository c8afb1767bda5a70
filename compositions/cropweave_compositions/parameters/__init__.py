"""Parameter sets, in the same format as a user's own."""

from pathlib import Path

import cropweave as cw


def parameter_set(name: str) -> dict[str, object]:
    return cw.read_parameters(Path(__file__).with_name(f"{name}.toml"))
