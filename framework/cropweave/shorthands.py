"""The only imports against the flow of the framework.

`model.run()` is shorthand for what a later stage does, and so are a few more methods. Each imports that stage when it
is called, so any package may use this module, and `import cropweave` stays quick.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cropweave.compose.composition import Composition
    from cropweave.declare.tables import Table
    from cropweave.experiment.experiment import Experiment
    from cropweave.simulate.result import Result as Result


def run(model: "Composition | Experiment", /, *arguments: Any, **options: Any) -> "Result":
    from cropweave.simulate.simulation import Simulation

    return Simulation(model, *arguments, **options).run()


def check(model: "Composition", /, *arguments: Any, **options: Any) -> None:
    from cropweave.simulate.simulation import check_season

    check_season(model, *arguments, **options)


def apply_parameters(model: "Composition", name: str) -> "Composition":
    from cropweave.experiment.parameters import find_parameter_set

    return find_parameter_set(name, model, Path()).apply_to(model)


def as_html(thing: object) -> str:
    """What a notebook shows. A class takes it as its `_repr_html_`."""
    from cropweave.report.notebook import html_of

    return html_of(thing)


def draw_table(table: "Table") -> str:
    from cropweave.report.table_picture import table_svg

    return table_svg(table)
