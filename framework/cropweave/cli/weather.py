"""The command that summarises weather files."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import cropweave as cw
from cropweave.cli import console
from cropweave.cli import options as flag
from cropweave.cli.outputs import check_outputs
from cropweave.cli.parsing import load_plugins, parse_reading_options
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
    from cropweave.inputs.weather.record import DAILY
    from cropweave.report import weather as report

    load_plugins(flags["plugins"])
    if output:
        check_output(output, [".csv"], files)
    check_outputs(files, plot)
    site = {name: flags[name] for name in flag.SITE}
    record = cw.read_weather(*files, **site, **parse_reading_options(flags))
    if output:
        if record.columns.keys().isdisjoint(DAILY):
            raise InputError(f"{record.origin} has none of {', '.join(DAILY)}. Name its columns with --column.")
        report.write_clean(record, output)
    if plot:
        cw.plot(record, plot)
    console.report(as_json, report.weather_json, report.summarise_weather, record)
