"""Parameter files: TOML with `format = 1` and a table `[parameters]`."""

from cropweave.io.text import FilePath, dotted, read_toml, table_of


def read_parameters(path: FilePath) -> dict[str, object]:
    """The values in a parameter file, for `Composition.set`."""
    content = read_toml(path, ["description", "parameters"])
    return dotted(table_of(content.get("parameters", {}), f"{path}: parameters"))
