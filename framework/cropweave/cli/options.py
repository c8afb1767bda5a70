"""The flags that several commands share, in groups."""

import enum
import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option

Flags = dict[str, inspect.Parameter]
"""By name, the parameters through which a command takes them."""
Command = Callable[..., None]
Texts = list[str] | None
Text = str | None


class EngineName(enum.StrEnum):
    AUTO = "auto"
    PYTHON = "python"
    COMPILED = "compiled"


def option(flag: str, metavar: str, panel: str, text: str, *aliases: str) -> Any:
    return Option(flag, *aliases, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


class _Flag(NamedTuple):
    kind: Any
    name: str
    metavar: str
    help: str
    aliases: tuple[str, ...] = ()


def _group(panel: str, **flags: _Flag) -> Flags:
    """`panel` is their heading in the help."""
    parameters = {}
    for name, flag in flags.items():
        annotation = Annotated[flag.kind, option(flag.name, flag.metavar, panel, flag.help, *flag.aliases)]  # type: ignore[name-defined]
        default = False if flag.kind is bool else None
        parameters[name] = inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
        )
    return parameters


def taking(*groups: Flags, without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Give a command these flags too. They arrive in its `**flags`, and its help has them before its own keywords."""

    def decorate(command: Command) -> Command:
        own = inspect.signature(command).parameters
        positional = [parameter for parameter in own.values() if parameter.kind is parameter.POSITIONAL_OR_KEYWORD]
        keywords = [parameter for parameter in own.values() if parameter.kind is parameter.KEYWORD_ONLY]
        shared = []
        for group in groups:
            shared += [parameter for name, parameter in group.items() if name not in own and name not in without]
        parameters = [*positional, *shared, *keywords]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


PLUGINS = _group("Model", plugins=_Flag(Texts, "--plugin", "FILE.py", "Run a Python file, and offer its strategies."))
STRUCTURE = PLUGINS | _group(
    "Model",
    presets=_Flag(Texts, "--preset", "NAME", "Apply a named variant."),
    swap=_Flag(Texts, "--swap", "NAME=OTHER", "Fill a slot with another part, or a process with a strategy."),
    remove=_Flag(Texts, "--remove", "PROCESS", "Leave a process out, or a slot empty."),
    add=_Flag(Texts, "--add", "STRATEGY", "Add a strategy, a modifier or a composition."),
    scale=_Flag(Texts, "--scale", "NAME=VALUE", "Multiply a variable by a number, or by the series in FILE.csv."),
    parameters=_Flag(Texts, "--parameters", "FILE|NAME", "Take a parameter file, or an installed set."),
)
MODEL = STRUCTURE | _group(
    "Model",
    set=_Flag(
        Texts,
        "--set",
        "NAME=VALUE",
        "Set a parameter, or an input that nothing computes. A list is A,B,C and a table X:Y,X:Y.",
    ),
    force=_Flag(
        Texts,
        "--force",
        "NAME=VALUE",
        "Drive a variable by a constant, or by FILE.csv, FILE.csv:hold or FILE.csv:zero.",
    ),
    initial=_Flag(Texts, "--initial", "NAME=VALUE", "Start a state from a value."),
    set_state=_Flag(Texts, "--set-state", "DATE:NAME=VALUE", "Set a state on a morning."),
)
SITE = _group(
    "Site",
    latitude=_Flag(Text, "--latitude", "DEG", "Positive in the north."),
    longitude=_Flag(Text, "--longitude", "DEG", "Positive in the east."),
)
READING = _group(
    "Reading weather",
    columns=_Flag(Texts, "--column", "NAME=COLUMN", "Say which column holds a quantity, as in 'tmax=TX (0.1 degC)'."),
    date_format=_Flag(Text, "--date-format", "PATTERN", "How the dates are written, as in %d/%m/%Y."),
    sheet=_Flag(Text, "--sheet", "NAME", "Which sheet of a workbook."),
    missing=_Flag(Texts, "--missing", "CODE", "Another number or word for a missing value."),
    fill_gaps=_Flag(Text, "--fill-gaps", "DAYS", "Fill gaps of up to this many days."),
    estimate_radiation=_Flag(
        Text,
        "--estimate-radiation",
        "FROM",
        "Estimate missing radiation from 'sunshine' or 'temperature'.",
    ),
    radiation_coefficients=_Flag(
        Text,
        "--radiation-coefficients",
        "A,B|K",
        "For the estimate. By default 0.25,0.5 or 0.16.",
    ),
    limits=_Flag(Texts, "--limit", "NAME=[LOW:]HIGH", "Accept these values of a weather variable."),
    wind_height=_Flag(Text, "--wind-height", "M", "The height at which wind was measured."),
    wind_to_2m=_Flag(bool, "--wind-to-2m", "", "Reduce wind to a height of 2 m."),
    clock=_Flag(Text, "--clock", "ZONE", "Of hourly rows: hours ahead of UTC, a time zone, or 'solar'."),
    stamp=_Flag(Text, "--stamp", "PLACE", "Hourly rows are stamped at their 'start', 'middle' or 'end'."),
)
DATA = (
    _group(
        "Site",
        weather=_Flag(Texts, "--weather", "FILE", "Weather in any known format, or a NetCDF grid. Several are joined."),
        soil=_Flag(Text, "--soil", "FILE|TEXTURE", "Soil layers, FILE.SOL:PROFILE, or a texture such as sandy-loam."),
        shift=_Flag(Texts, "--shift", "NAME=VALUE", "Add to temperature, or multiply rain or radiation."),
    )
    | SITE
    | _group(
        "Management",
        management=_Flag(Text, "--management", "FILE", "A table of sowing, irrigation and fertiliser."),
        treatment=_Flag(Text, "--treatment", "LABEL", "Which treatment of the management file."),
        sowing=_Flag(
            Text,
            "--sowing",
            "DATE",
            "1991-06-08; 06-08 for every year; or opens=06-01,closes=07-01,rain=20.",
            aliases=("--start",),
        ),
        irrigation=_Flag(
            Texts,
            "--irrigation",
            "RULE",
            "In mm: amount=30,date=06-01 or 'amount=30,when=soil_water<200,every=5'.",
        ),
        fertiliser=_Flag(Texts, "--fertiliser", "RULE", "In kg N ha-1, as for irrigation."),
        end=_Flag(Text, "--end", "DATE", "Last day, unless the model ends sooner."),
        days=_Flag(int | None, "--days", "N", "Number of days, unless the model ends sooner."),
    )
    | READING
)
FACTORS = _group(
    "Many runs",
    vary=_Flag(
        Texts, "--vary", "NAME=LOW:HIGH:COUNT", "Run each level of a factor; also NAME=A,B,C. Factors are crossed."
    ),
    members=_Flag(Text, "--members", "FILE", "A table with a column for each factor and a row for each member."),
)
THREADS = _group("Many runs", threads=_Flag(int | None, "--threads", "N", "By default, one for each core."))
WORKERS = THREADS | _group(
    "Many runs",
    dask=_Flag(Text, "--dask", "ADDRESS", "Run on the workers of a Dask scheduler."),
    store=_Flag(Text, "--store", "FOLDER", "Keep results as they come, and go on from those that are there."),
)

Model = Annotated[str, Argument(metavar="MODEL", help="An installed model, or an experiment file (.toml).")]
Engine = Annotated[EngineName, Option("--engine", help="auto runs a few seasons in Python, and compiles for many.")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Output", "Draw a picture: .png, .svg or .pdf.")]
Json = Annotated[bool, Option("--json", metavar="", help="Print JSON in place of tables.", rich_help_panel="Output")]
Record = Annotated[Texts, option("--record", "NAME", "Output", "Keep only these outputs. * is a wildcard.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same result.")]
