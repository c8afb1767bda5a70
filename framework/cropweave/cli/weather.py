"""The flags that say how weather is read, and the command that summarises it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from cropweave.cli import console
from cropweave.errors import InputError
from cropweave.io.text import check_output
from cropweave.plugins import registry

_PANEL = "Reading weather"


def _option(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, rich_help_panel=_PANEL, show_default=False)


Texts = list[str] | None
Text = str | None

Columns = Annotated[
    Texts, _option("--column", "NAME=COLUMN", "Say which column holds a quantity, as in 'tmax=TX (0.1 degC)'.")
]
DateFormat = Annotated[Text, _option("--date-format", "PATTERN", "How the dates are written, as in %d/%m/%Y.")]
Sheet = Annotated[Text, _option("--sheet", "NAME", "Which sheet of a workbook.")]
Missing = Annotated[Texts, _option("--missing", "NUMBER", "Another code for a missing value.")]
FillGaps = Annotated[Text, _option("--fill-gaps", "DAYS", "Fill gaps of up to this many days.")]
EstimateRadiation = Annotated[
    Text, _option("--estimate-radiation", "FROM", "Estimate missing radiation from 'sunshine' or 'temperature'.")
]
RadiationCoefficients = Annotated[
    Text, _option("--radiation-coefficients", "A,B|K", "For the estimate. By default 0.25,0.5 or 0.16.")
]
Limits = Annotated[Texts, _option("--limit", "NAME=[LOW:]HIGH", "Accept these values of a weather variable.")]
WindHeight = Annotated[Text, _option("--wind-height", "M", "The height at which wind was measured.")]
WindTo2m = Annotated[bool, Option("--wind-to-2m", help="Reduce wind to a height of 2 m.", rich_help_panel=_PANEL)]
Clock = Annotated[Text, _option("--clock", "ZONE", "Of hourly rows: hours ahead of UTC, a time zone, or 'solar'.")]
Stamp = Annotated[Text, _option("--stamp", "PLACE", "Hourly rows are stamped at their 'start', 'middle' or 'end'.")]

_PLAIN = (
    "date_format",
    "sheet",
    "missing",
    "fill_gaps",
    "estimate_radiation",
    "wind_height",
    "wind_to_2m",
    "clock",
    "stamp",
)


def reading_options(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read_weather` that a command's flags give. Its parameters have the keywords' names."""
    options = {name: flags[name] for name in _PLAIN if flags.get(name)}
    if text := flags.get("radiation_coefficients"):
        options["radiation_coefficients"] = text.split(",")
    for name, flag in {"columns": "--column takes NAME=COLUMN", "limits": "--limit takes NAME=[LOW:]HIGH"}.items():
        for text in flags.get(name) or ():
            key, equals, value = (part.strip() for part in text.partition("="))
            if not equals:
                raise InputError(f"{flag}, not '{text}'.")
            options.setdefault(name, {})[key] = value.split(":") if name == "limits" else value
    return options


def weather(
    context: Context,
    files: Annotated[list[str], Argument(metavar="FILE...", help="Weather in any known format. Several are joined.")],
    latitude: Annotated[Text, _option("--latitude", "DEG", "Positive in the north. It outranks the file's.")] = None,
    longitude: Annotated[Text, _option("--longitude", "DEG", "Positive in the east. It outranks the file's.")] = None,
    plugins: Annotated[Texts, _option("--plugin", "FILE.py", "Run a Python file, and offer its readers.")] = None,
    columns: Columns = None,
    date_format: DateFormat = None,
    sheet: Sheet = None,
    missing: Missing = None,
    fill_gaps: FillGaps = None,
    estimate_radiation: EstimateRadiation = None,
    radiation_coefficients: RadiationCoefficients = None,
    limits: Limits = None,
    wind_height: WindHeight = None,
    wind_to_2m: WindTo2m = False,
    clock: Clock = None,
    stamp: Stamp = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="CLEAN.csv", help="Write a row a day, in cropweave's units.")
    ] = None,
    plot: Annotated[Path | None, Option("--plot", metavar="FILE", help="Draw a picture: .png, .svg or .pdf.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON in place of tables.")] = False,
) -> None:
    """Summarise weather files: site, period, gaps and suspect values. Values are reported as they are."""
    from cropweave.io.weather import read_weather
    from cropweave.io.weather_record import DAILY
    from cropweave.report import weather as report

    for path in plugins or ():
        registry.add_file(Path(path))
    if output:
        check_output(output, [".csv"], files)
    if plot:
        check_output(plot, [".png", ".svg", ".pdf"], files)
    site: dict[str, Any] = {"latitude": latitude, "longitude": longitude}
    record = read_weather(*files, **site, **reading_options(context.params))
    if output:
        if record.columns.keys().isdisjoint(DAILY):
            raise InputError(f"{record.origin} has none of {', '.join(DAILY)}. Name its columns with --column.")
        report.write_clean(record, output)
    if plot:
        from cropweave.report.weather_figure import plot_weather

        plot_weather(record, plot)
    if as_json:
        console.show_json(report.weather_json(record))
    else:
        console.show(report.weather_summary(record))
