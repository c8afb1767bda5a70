"""The page on slots: which part fits which model, each contract and its parts, and the bridges."""

from collections.abc import Iterator

import cropweave as cw
from cropweave.plugins import registry
from cropweave.report.installed import installed_bridges, models_and_parts
from cropweave.report.notebook import rows_of
from cropweave.report.slot_descriptions import Fit, find_fit, tabulate_contract
from cropweave_reference.markdown import links, page, prose, table, target

_KEY = "Every part can also read the weather, the soil and the management. `x'` is yesterday's value of `x`."
_MARKS = {Fit.HELD: "●", Fit.FITS: "✓", Fit.FITS_WITH_HOURS: "h", Fit.NEEDS_MORE: "+", Fit.NOT_OFFERED: ""}


def pages() -> dict[str, str]:
    introduction = (
        "A slot is a coarse process, such as phenology, with a contract that names the variables which it gives and "
        "may read. A part fills one or more slots. `cropweave describe NAME` shows the same for one slot or part."
    )
    contracts = [block for slot in registry.slots().values() for block in _slot(slot)]
    return {"slots.md": page("Slots", introduction, *_fits(), "## The contracts", _KEY, *contracts, *_bridges())}


def _fits() -> Iterator[str]:
    found = models_and_parts()
    models = [model for model in found["models"] if model.slots]
    order = list(registry.slots())
    parts = [part for part in found["parts"] if part.fills]
    parts.sort(key=lambda part: (len(part.fills) > 1, order.index(part.fills[0])))
    rows = [
        [links("model", [part.name]), links("slot", part.fills), *(_MARKS[find_fit(part, model)] for model in models)]
        for part in parts
    ]
    used = {cell for row in rows for cell in row}
    yield "## Which part fits which model"
    yield (
        "Each part was swapped into each model to make this table. A part that fits is wired correctly, "
        "but it is not calibrated for that model."
    )
    key = ([mark, f"{fit.value} the model."] for fit, mark in _MARKS.items() if mark and mark in used)
    yield table(["Mark", "Meaning for the part"], key)
    yield (
        "A cell is empty if the part is for another crop, or the model has no such slot. Where one swap is not enough, "
        "`cropweave check MODEL --swap SLOT=PART` says what else is needed."
    )
    yield table(["Part", "Slots", *(links("model", [model.name]) for model in models)], rows, style="fits")


def _slot(slot: cw.Slot) -> Iterator[str]:
    yield target("slot", slot.name)
    yield f"### {prose(slot.name)}"
    yield prose(slot.description) + (" A model may leave it empty." if slot.optional else "")
    contract = rows_of(tabulate_contract(slot))
    rows = (
        [role.replace(" ", "&nbsp;"), _variable(name), prose(unit), prose(meaning)]
        for role, name, unit, meaning in contract
    )
    yield table(["Role", "Variable", "Unit", "Meaning"], rows)
    parts = ([links("model", [name]), prose(cw.load(name).description)] for name in registry.parts_for(slot.name))
    yield table(["Part", "Description"], parts)


def _variable(name: str) -> str:
    bare = name.rstrip("'")
    return f"{{variable}}`{name} <{bare}>`" if registry.is_in_catalogue(bare) else f"`{name}`"


def _bridges() -> Iterator[str]:
    yield "## The bridges"
    yield (
        "A bridge derives a variable from others. It is added to a model when something reads that variable and "
        "nothing else gives it. Of two that could serve, the one that needs fewer further bridges is taken, and then "
        "the one that comes first here."
    )
    rows = (
        [
            links("strategy", each.strategies),
            ", ".join(map(_variable, each.gives)),
            ", ".join(map(_variable, each.reads)),
        ]
        for each in installed_bridges()
    )
    yield table(["Bridge", "Gives", "From"], rows)
