"""The command that summarises weather files."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.errors import InputError
from cropweave.files.saving import check_output


@flag.taking(flag.SITE, flag.READING, flag.PLUGINS)
def weather(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Weather in any known format. Several are joined.")],
    output: Annotated[
        Path | None, flag.option("--output", "CLEAN.csv", "Output", "Write a row a day, in cropweave's units.", "-o")
    ] = None,
    plot: flag.Plot = None,
    as_json: flag.Json = False,
    **flags: Any,
) -> None:
    """Summarise weather files: site, period, gaps and suspect values. Values are reported as they are."""
    from cropweave.inputs.weather.reading import read_weather
    from cropweave.inputs.weather.record import DAILY
    from cropweave.report import weather as report

    flag.load_plugins(flags["plugins"])
    if output:
        check_output(output, [".csv"], files)
    if plot:
        from cropweave.report import figures

        check_output(plot, figures.PICTURE_SUFFIXES, files)
    record = read_weather(*files, **{name: flags[name] for name in flag.SITE}, **flag.reading_options(flags))
    if output:
        if record.columns.keys().isdisjoint(DAILY):
            raise InputError(f"{record.origin} has none of {', '.join(DAILY)}. Name its columns with --column.")
        report.write_clean(record, output)
    if plot:
        figures.plot(record, plot)
    if as_json:
        console.show_json(report.weather_json(record))
    else:
        console.show(report.summarise_weather(record))
