"""Parameter files: TOML with `format = 1` and a table `[parameters]`."""

from cropweave.io.model_reader import flat_values
from cropweave.io.text import FilePath, read_toml


def read_parameters(path: FilePath) -> dict[str, object]:
    """The values in a parameter file, for `Composition.set`."""
    content = read_toml(path, ["description", "parameters"])
    return flat_values(content.get("parameters", {}), f"{path}: parameters")
