"""The flags that several commands share, and the experiment that they describe."""

import enum
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from cropweave.compose.composition import load
from cropweave.errors import InputError
from cropweave.plugins import registry

if TYPE_CHECKING:
    from cropweave.io.experiment import Experiment


class EngineName(enum.StrEnum):
    AUTO = "auto"
    PYTHON = "python"
    COMPILED = "compiled"


def _option(flag: str, metavar: str, panel: str, text: str, *aliases: str) -> Any:
    return Option(flag, *aliases, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


Texts = list[str] | None
Text = str | None

Model = Annotated[str, Argument(metavar="MODEL", help="An installed model, or an experiment file (.toml).")]
Plugins = Annotated[Texts, _option("--plugin", "FILE.py", "Model", "Run a Python file, and offer its strategies.")]
Presets = Annotated[Texts, _option("--preset", "NAME", "Model", "Apply a named variant.")]
Swaps = Annotated[Texts, _option("--swap", "PROCESS=STRATEGY", "Model", "Fill a process with another strategy.")]
Removals = Annotated[Texts, _option("--remove", "PROCESS", "Model", "Leave a process out.")]
Additions = Annotated[Texts, _option("--add", "STRATEGY", "Model", "Add a strategy or a composition.")]
Parameters = Annotated[Texts, _option("--parameters", "FILE", "Model", "Take values from a parameter file.")]
Sets = Annotated[Texts, _option("--set", "NAME=VALUE", "Model", "Set a parameter, or an input that nothing computes.")]
Forces = Annotated[
    Texts,
    _option(
        "--force",
        "NAME=VALUE",
        "Model",
        "Drive a variable by a constant, or by a CSV file of dates and values. Values are joined by straight lines; "
        "write FILE.csv:hold to keep the last one, or FILE.csv:zero for amounts.",
    ),
]
Initials = Annotated[Texts, _option("--initial", "NAME=VALUE", "Model", "Start a state from a value.")]
SetStates = Annotated[Texts, _option("--set-state", "DATE:NAME=VALUE", "Model", "Set a state on a morning.")]

Weather = Annotated[Texts, _option("--weather", "FILE", "Data", "Daily weather as CSV. Several files are joined.")]
Latitude = Annotated[Text, _option("--latitude", "DEG", "Data", "Latitude of the site, positive in the north.")]
Soil = Annotated[Text, _option("--soil", "FILE", "Data", "Soil layers as CSV.")]
Management = Annotated[Text, _option("--management", "FILE", "Data", "Sowing, irrigation and fertiliser as CSV.")]
Treatment = Annotated[Text, _option("--treatment", "LABEL", "Data", "Which treatment of the management file.")]
Sowing = Annotated[Text, _option("--sowing", "DATE", "Data", "First day of the run, as 1991-06-08.", "--start")]
End = Annotated[Text, _option("--end", "DATE", "Data", "Last day, unless the model ends sooner.")]
Days = Annotated[int | None, _option("--days", "N", "Data", "Number of days, unless the model ends sooner.")]

Engine = Annotated[EngineName, Option("--engine", help="auto runs a few seasons in Python, and compiles for many.")]
Plot = Annotated[Path | None, _option("--plot", "FILE", "Output", "Draw a picture: .png, .svg or .pdf.")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of tables.", rich_help_panel="Output")]
Output = Annotated[Path | None, _option("--output", "FILE", "Output", "Write a row for each day, as CSV.", "-o")]
Subdaily = Annotated[
    Path | None, _option("--subdaily", "FILE", "Output", "Write a row for each step of the clocks, as CSV.")
]
Record = Annotated[Texts, _option("--record", "NAME", "Output", "Keep only these variables. * is a wildcard.")]


def load_plugins(paths: Iterable[str] | None) -> None:
    for path in paths or ():
        registry.add_file(Path(path))


def experiment_from(flags: Mapping[str, Any]) -> "Experiment":
    """The experiment that a command's arguments describe. Flags change what an experiment file says."""
    from cropweave.io.experiment import Experiment, changed, read_experiment

    load_plugins(flags.get("plugins"))
    model = flags["model"]
    base = read_experiment(model) if model.lower().endswith(".toml") else Experiment(load(model))
    given = {name: value for name, value in flags.items() if value is not None and value not in ([], ())}
    plain = (
        "presets",
        "remove",
        "add",
        "parameters",
        "weather",
        "soil",
        "management",
        "treatment",
        "sowing",
        "end",
        "days",
    )
    changes: dict[str, Any] = {
        key: list(given[key]) if isinstance(given[key], tuple) else given[key] for key in plain if key in given
    }
    for key, name in {"swap": "swaps", "set": "sets", "force": "forces", "initial": "initials"}.items():
        changes[key] = dict(pair(text, key) for text in given.get(name, ()))
    changes["set_state"] = {}
    for text in given.get("set_states", ()):
        date, colon, setting = text.partition(":")
        if not colon or "=" in date:
            raise InputError(f"--set-state takes DATE:NAME=VALUE, not '{text}'.")
        changes["set_state"].setdefault(date, {}).update([pair(setting, "set-state")])
    changes["site"] = {"latitude": given["latitude"]} if "latitude" in given else {}
    return changed(base, changes, Path())


def pair(text: str, flag: str) -> tuple[str, object]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise InputError(f"--{flag} takes {'PROCESS=STRATEGY' if flag == 'swap' else 'NAME=VALUE'}, not '{text}'.")
    return name, value.split(",") if "," in value and ".csv" not in value.lower() and flag != "swap" else value
