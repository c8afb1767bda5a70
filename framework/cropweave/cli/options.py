"""The flags that several commands share, in groups, and the experiment that they describe."""

import enum
import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from cropweave.compose.composition import load
from cropweave.errors import InputError
from cropweave.plugins import registry

if TYPE_CHECKING:
    from cropweave.experiment.experiment import Experiment

Flags = dict[str, tuple[Any, Any]]
"""For each parameter's name, its annotation and its default."""
Command = Callable[..., None]
Texts = list[str] | None
Text = str | None


class EngineName(enum.StrEnum):
    AUTO = "auto"
    PYTHON = "python"
    COMPILED = "compiled"


def option(flag: str, metavar: str, panel: str, text: str, *aliases: str) -> Any:
    return Option(flag, *aliases, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


def group(panel: str, **flags: tuple[Any, ...]) -> Flags:
    """From each flag's type, name, metavar, help and aliases."""
    return {
        name: (Annotated[kind, option(flag, metavar, panel, *more)], False if kind is bool else None)
        for name, (kind, flag, metavar, *more) in flags.items()
    }


def taking(*groups: Flags, without: Iterable[str] = ()) -> Callable[[Command], Command]:
    """Give a command these flags too. They arrive in its `**flags`."""

    def decorate(command: Command) -> Command:
        own = [each for each in inspect.signature(command).parameters.values() if each.kind is not each.VAR_KEYWORD]
        taken = {*without, *(each.name for each in own)}
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
            for flags in groups
            for name, (annotation, default) in flags.items()
            if name not in taken
        ]
        first = [each for each in own if each.kind is not each.KEYWORD_ONLY]
        command.__signature__ = inspect.Signature([*first, *shared, *own[len(first) :]])  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in (*own, *shared)}
        return command

    return decorate


PLUGINS = group("Model", plugins=(Texts, "--plugin", "FILE.py", "Run a Python file, and offer its strategies."))
STRUCTURE = PLUGINS | group(
    "Model",
    presets=(Texts, "--preset", "NAME", "Apply a named variant."),
    swap=(Texts, "--swap", "PROCESS=STRATEGY", "Fill a process with another strategy."),
    remove=(Texts, "--remove", "PROCESS", "Leave a process out."),
    add=(Texts, "--add", "STRATEGY", "Add a strategy or a composition."),
    parameters=(Texts, "--parameters", "FILE|NAME", "Take a parameter file, or an installed set."),
)
MODEL = STRUCTURE | group(
    "Model",
    set=(Texts, "--set", "NAME=VALUE", "Set a parameter, or an input that nothing computes."),
    force=(
        Texts,
        "--force",
        "NAME=VALUE",
        "Drive a variable by a constant, or by FILE.csv, FILE.csv:hold or FILE.csv:zero.",
    ),
    initial=(Texts, "--initial", "NAME=VALUE", "Start a state from a value."),
    set_state=(Texts, "--set-state", "DATE:NAME=VALUE", "Set a state on a morning."),
)
SITE = group(
    "Site",
    latitude=(Text, "--latitude", "DEG", "Positive in the north."),
    longitude=(Text, "--longitude", "DEG", "Positive in the east."),
)
READING = group(
    "Reading weather",
    columns=(Texts, "--column", "NAME=COLUMN", "Say which column holds a quantity, as in 'tmax=TX (0.1 degC)'."),
    date_format=(Text, "--date-format", "PATTERN", "How the dates are written, as in %d/%m/%Y."),
    sheet=(Text, "--sheet", "NAME", "Which sheet of a workbook."),
    missing=(Texts, "--missing", "NUMBER", "Another code for a missing value."),
    fill_gaps=(Text, "--fill-gaps", "DAYS", "Fill gaps of up to this many days."),
    estimate_radiation=(
        Text,
        "--estimate-radiation",
        "FROM",
        "Estimate missing radiation from 'sunshine' or 'temperature'.",
    ),
    radiation_coefficients=(
        Text,
        "--radiation-coefficients",
        "A,B|K",
        "For the estimate. By default 0.25,0.5 or 0.16.",
    ),
    limits=(Texts, "--limit", "NAME=[LOW:]HIGH", "Accept these values of a weather variable."),
    wind_height=(Text, "--wind-height", "M", "The height at which wind was measured."),
    wind_to_2m=(bool, "--wind-to-2m", "", "Reduce wind to a height of 2 m."),
    clock=(Text, "--clock", "ZONE", "Of hourly rows: hours ahead of UTC, a time zone, or 'solar'."),
    stamp=(Text, "--stamp", "PLACE", "Hourly rows are stamped at their 'start', 'middle' or 'end'."),
)
DATA = (
    group(
        "Site",
        weather=(Texts, "--weather", "FILE", "Weather in any known format, or a NetCDF grid. Several are joined."),
        soil=(Text, "--soil", "FILE|TEXTURE", "Soil layers, FILE.SOL:PROFILE, or a texture such as sandy-loam."),
        shift=(Texts, "--shift", "NAME=VALUE", "Add to temperature, or multiply rain or radiation."),
    )
    | SITE
    | group(
        "Management",
        management=(Text, "--management", "FILE", "A table of sowing, irrigation and fertiliser."),
        treatment=(Text, "--treatment", "LABEL", "Which treatment of the management file."),
        sowing=(
            Text,
            "--sowing",
            "DATE",
            "1991-06-08; 06-08 for every year; or opens=06-01,closes=07-01,rain=20.",
            "--start",
        ),
        irrigation=(
            Texts,
            "--irrigation",
            "RULE",
            "In mm: amount=30,date=06-01 or 'amount=30,when=soil_water<200,every=5'.",
        ),
        fertiliser=(Texts, "--fertiliser", "RULE", "In kg N ha-1, as for irrigation."),
        end=(Text, "--end", "DATE", "Last day, unless the model ends sooner."),
        days=(int | None, "--days", "N", "Number of days, unless the model ends sooner."),
    )
    | READING
)
FACTORS = group(
    "Many runs",
    vary=(Texts, "--vary", "NAME=LOW:HIGH:COUNT", "Run each level of a factor; also NAME=A,B,C. Factors are crossed."),
    members=(Text, "--members", "FILE", "A table with a column for each factor and a row for each member."),
)
THREADS = group("Many runs", threads=(int | None, "--threads", "N", "By default, one for each core."))
WORKERS = THREADS | group(
    "Many runs",
    dask=(Text, "--dask", "ADDRESS", "Run on the workers of a Dask scheduler."),
    store=(Text, "--store", "FOLDER", "Keep results as they come, and go on from those that are there."),
)

Model = Annotated[str, Argument(metavar="MODEL", help="An installed model, or an experiment file (.toml).")]
Engine = Annotated[EngineName, Option("--engine", help="auto runs a few seasons in Python, and compiles for many.")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Output", "Draw a picture: .png, .svg or .pdf.")]
Json = Annotated[bool, Option("--json", metavar="", help="Print JSON in place of tables.", rich_help_panel="Output")]
Record = Annotated[Texts, option("--record", "NAME", "Output", "Keep only these outputs. * is a wildcard.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same result.")]


def load_plugins(paths: Iterable[str] | None) -> None:
    for path in paths or ():
        registry.add_file(Path(path))


def experiment_from(model: str, flags: Mapping[str, Any]) -> "Experiment":
    """The experiment that a command's arguments describe. Flags change what an experiment file says."""
    from cropweave.experiment.build import apply_overrides, read_experiment_with
    from cropweave.experiment.experiment import Experiment
    from cropweave.experiment.layers import Overrides

    load_plugins(flags.get("plugins"))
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
        "end",
        "days",
        "members",
    )
    entries: dict[str, Any] = {key: given[key] for key in plain if key in given}
    entries |= {key: dict(pair(text, key) for text in given[key]) for key in ("swap", "shift") if key in given}
    for key in (key for key in ("set", "force", "initial") if key in given):
        entries[key] = dict(_valued(text, key) for text in given[key])
    for text in given.get("set_state", ()):
        date, colon, setting = text.partition(":")
        if not colon or "=" in date:
            raise InputError(f"--set-state takes DATE:NAME=VALUE, not '{text}'.")
        entries.setdefault("set_state", {}).setdefault(date, {}).update([_valued(setting, "set-state")])
    if "sowing" in given:
        entries["sowing"] = _table(given["sowing"], "sowing") if "=" in given["sowing"] else given["sowing"]
    entries |= {key: [_table(text, key) for text in given[key]] for key in ("irrigation", "fertiliser") if key in given}
    entries["vary"] = once_each([pair(text, "vary") for text in given.get("vary", ())], "vary")
    entries["site"] = {key: given[key] for key in SITE if key in given}
    entries["read_weather"] = reading_options(flags)
    if model.lower().endswith(".toml"):
        return read_experiment_with(Path(model), Overrides(entries))
    return apply_overrides(Experiment(load(model)), Overrides(entries))


def reading_options(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read_weather` that a command's flags give."""
    options = {name: flags[name] for name in READING if flags.get(name)}
    if "radiation_coefficients" in options:
        options["radiation_coefficients"] = options["radiation_coefficients"].split(",")
    if "columns" in options:
        options["columns"] = dict(pair(text, "column") for text in options["columns"])
    if "limits" in options:
        options["limits"] = {
            name: ends.split(":") for name, ends in (pair(text, "limit") for text in options["limits"])
        }
    return options


def pair(text: str, flag: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        form = {"swap": "PROCESS=STRATEGY", "vary": "NAME=LOW:HIGH:COUNT"}.get(flag, "NAME=VALUE")
        raise InputError(f"--{flag} takes {form}, not '{text}'.")
    return name, value


def once_each(pairs: list[tuple[str, Any]], flag: str) -> dict[str, Any]:
    names = [name for name, _ in pairs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"--{flag} names {twice[0]} twice.")
    return dict(pairs)


def words(texts: Iterable[str] | None) -> list[str]:
    """The items of a flag that may be repeated, or list them with commas."""
    return [word.strip() for text in texts or () for word in text.split(",")]


def bounds(texts: Iterable[str], flag: str) -> dict[str, Any]:
    named = [
        (name.strip(), ends.split(":") if equals else None)
        for name, equals, ends in (word.partition("=") for word in words(texts))
    ]
    if wrong := [name for name, ends in named if not name or (ends and len(ends) != 2)]:
        raise InputError(f"--{flag} takes NAME or NAME=LOW:HIGH, unlike that for '{wrong[0]}'.")
    return once_each(named, flag)


def _valued(text: str, flag: str) -> tuple[str, object]:
    from cropweave.inputs.value_files import file_named

    name, value = pair(text, flag)
    return name, value.split(",") if "," in value and not file_named(value, Path()) else value


def _table(text: str, flag: str) -> dict[str, str]:
    return once_each([pair(part, flag) for part in text.split(",")], flag)
