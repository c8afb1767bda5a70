"""A composition: an immutable, unordered collection of strategies, with the values given to them."""

import copy
import datetime
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any, TypeAlias

import attrs

from cropweave import shorthands
from cropweave.compose.placements import (
    Bind,
    Frame,
    Lag,
    Placement,
    Reduction,
    matches,
    qualify,
    require_input,
    scope_of,
)
from cropweave.compose.settings import Setting, Use, by_use, overridden, pooled
from cropweave.compose.swapping import exchange, places_for
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Scalar
from cropweave.errors import InputError, unknown_name, warn
from cropweave.files.dates import DateLike, as_date
from cropweave.inputs.measurements import freeze
from cropweave.plugins import registry

Part: TypeAlias = "type | Composition | str"
"""A strategy, a composition, or the name of an installed one."""


def _resolved(swaps: Mapping[str, Part]) -> dict[str, "Composition"]:
    return {process: Composition(part) for process, part in swaps.items()}


def _frozen_values(values: Mapping[str, object]) -> dict[str, object]:
    return {name: freeze(value) for name, value in values.items()}


@attrs.frozen
class Preset:
    """A named variant of a model: some swaps, then some values."""

    description: str
    """What the variant is, in a sentence."""
    swaps: Mapping[str, Part] = attrs.field(factory=dict, kw_only=True, eq=_resolved)
    values: Mapping[str, object] = attrs.field(factory=dict, kw_only=True, converter=_frozen_values)


@attrs.frozen
class Example:
    """Where and when a model runs if it is given no weather. `sowing` is month and day, such as `03-15`.

    `values` are defaults for inputs that hold only then. They take the place of synthetic weather.
    """

    latitude: float = 48.0
    sowing: str = "03-15"
    days: int | None = None
    values: Mapping[str, object] = attrs.field(factory=dict, converter=_frozen_values)


@attrs.frozen(init=False, repr=False, unsafe_hash=False)
class Composition:
    """Strategies that run together. They are wired by the names of their ports, and ordered by the wiring.

    `ends` maps bool variables to the reasons for which they end a run. `defaults` are values for inputs that
    nothing else provides. `highlights` are the variables that summaries and plots show. `supersedes`
    names processes that it leaves no work for when it is swapped in. Nested compositions bring all these, and their
    values and presets, with them. An installed composition with a `process` is a part, and is listed as an
    alternative for that process. `crop` is any word for what it simulates, by default that of the compositions nested
    in it. A part for one crop is not offered to a model of another.

    Every method that changes something returns a new composition.
    """

    placements: tuple[Placement, ...] = attrs.field(eq=frozenset)
    settings: tuple[Setting, ...] = attrs.field(eq=by_use)
    ends: tuple[tuple[str, str], ...]
    presets: Mapping[str, Preset]
    """The variants that `preset` can apply, by name."""
    example: Example | None
    highlights: tuple[str, ...]
    supersedes: tuple[str, ...]
    name: str = attrs.field(eq=False)
    """What `load`, summaries and plots call it."""
    description: str = attrs.field(eq=False)
    """What it is, in a sentence."""
    process: str = attrs.field(eq=False)
    crop: str = attrs.field(eq=False)

    def __init__(
        self,
        *parts: Part,
        name: str = "",
        description: str = "",
        process: str = "",
        crop: str = "",
        ends: Mapping[str, str] | None = None,
        defaults: Mapping[str, object] | None = None,
        presets: Mapping[str, Preset] | None = None,
        example: Example | None = None,
        highlights: Iterable[str] = (),
        supersedes: Iterable[str] = (),
    ) -> None:
        found = [registry.find(part) if isinstance(part, str) else part for part in parts]
        nested = [part for part in found if isinstance(part, Composition)]
        placements = [Placement(part) for part in found if not isinstance(part, Composition) and declaration_of(part)]
        own_defaults = [Setting(Use.DEFAULT, key, freeze(value)) for key, value in (defaults or {}).items()]
        crops = {part.crop for part in nested if part.crop}
        self.__attrs_init__(
            placements=_in_order([*placements, *(placement for part in nested for placement in part.placements)]),
            settings=overridden(pooled(setting for part in nested for setting in part.settings), own_defaults),
            ends=tuple((dict(end for part in nested for end in part.ends) | dict(ends or {})).items()),
            presets=_pooled_presets(part.presets for part in nested) | dict(presets or {}),
            example=example or next((part.example for part in nested if part.example), None),
            highlights=_words(highlights) or tuple(dict.fromkeys(each for part in nested for each in part.highlights)),
            supersedes=tuple(sorted({*_words(supersedes), *(each for part in nested for each in part.supersedes)})),
            name=name,
            description=description,
            process=process,
            crop=crop.casefold() or (crops.pop() if len(crops) == 1 else ""),
        )
        if process and process not in self.replaces:
            raise InputError(f"{name or 'The composition'} neither fills nor supersedes its process '{process}'.")

    _repr_html_ = shorthands.as_html

    def __repr__(self) -> str:
        return f"<Composition {self.name or 'of'}: {', '.join(dict.fromkeys(m.name for m in self.placements))}>"

    @property
    def processes(self) -> dict[str, tuple[str, ...]]:
        """The names of the strategies that fill each process."""
        filled: dict[str, dict[str, None]] = {}
        for placement in self.placements:
            filled.setdefault(placement.process, {})[placement.name] = None
        return {process: tuple(names) for process, names in sorted(filled.items())}

    @property
    def replaces(self) -> frozenset[str]:
        """The processes that a swap may name to bring it in."""
        return frozenset([*self.processes, *self.supersedes])

    def add(self, *parts: Part) -> "Composition":
        """This composition with more strategies."""
        return Composition(
            self, *parts, name=self.name, description=self.description, process=self.process, crop=self.crop
        )

    def remove(self, *processes: str) -> "Composition":
        """This composition without some processes, in whichever scopes and branches they run."""
        gone = {placement for process in processes for placement in self._filling(process)}
        return self._replacing(gone, Composition())

    def swap(self, swaps: Mapping[str, Part] | None = None, /, **more: Part) -> "Composition":
        """This composition with processes filled by other strategies: `swap(growth="RadiationDrivenGrowth")`.

        A process is replaced wherever it runs, unless its name is qualified, as in `hour.clock`. A composition also
        replaces the other processes that it fills or supersedes in those scopes.
        """
        model = self
        for key, part in {**(swaps or {}), **more}.items():
            named, incoming, process = model._filling(key), Composition(part), key.rpartition(".")[2]
            label = getattr(part, "__name__", None) or getattr(part, "name", part) or "The composition"
            if process not in incoming.replaces:
                *most, last = list(incoming.processes) or ["nothing"]
                fills = f"{len(most) + 1} others" if most[3:] else ", ".join([*most, last])
                offered = registry.processes().get(process)
                raise InputError(
                    f"{label} cannot replace the process '{key}': it fills {fills}."
                    + (f" Installed for it: {', '.join(offered)}." if offered else "")
                )
            if not model._shares_crop(incoming):
                warn(f"{label} is for {incoming.crop}, but the model that it goes into is for {model.crop}.")
            gone, arriving, placed = set(named), [], []
            for place in places_for(process, named, incoming.placements):
                leaving, placements = exchange(model.placements, incoming.placements, incoming.supersedes, place)
                gone |= leaving
                arriving += placements
                placed.append(incoming._inside(*place))
            model = model._replacing(gone, Composition(*placed)._changed(placements=tuple(arriving)))
        return model

    def preset(self, *names: str) -> "Composition":
        """This composition with presets applied, in order."""
        model = self
        for name in names:
            if name not in model.presets:
                raise InputError(unknown_name("preset", name, model.presets))
            preset = model.presets[name]
            model = model.swap(preset.swaps)
            spare = {setting.name for setting in model.settings if setting.spare}
            for key, value in preset.values.items():
                model = model._with(Use.SET, {key: value}, spare=key in spare)
        return model

    def set(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with values for parameters, or for inputs that no strategy computes.

        A name may be the paper's symbol, or be qualified by a scope. A value is in the declared unit, unless it is
        text that gives another, such as `"0.75 cm"`. Names and values are checked when the model is wired.
        """
        return self._with(Use.SET, {**(values or {}), **more})

    def with_parameters(self, name: "str | os.PathLike[str]") -> "Composition":
        """This composition with the presets, swaps and values of a parameter file, or of an installed set."""
        return shorthands.apply_parameters(self, os.fspath(name))

    def force(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with variables driven by constants or dated series, in every scope that has them.

        A strategy whose outputs are all forced does not run. See `Series` for the rule between measurements.
        """
        return self._with(Use.FORCE, {**(values or {}), **more})

    def initial(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with states, or lagged variables, starting from these values."""
        return self._with(Use.STATE, {**(values or {}), **more})

    def set_state(self, date: DateLike, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with states set to these values on the morning of `date`."""
        return self._with(Use.STATE, {**(values or {}), **more}, as_date(date))

    def lag(self, process: str, variable: str, initial: Scalar | None = None) -> "Composition":
        """This composition with one process reading the last step's value of a variable, which opens a cycle."""
        lagged = self._filling(process)
        require_input(variable, lagged)
        placements = [
            placement.lagged(Lag(variable, initial)) if placement in lagged else placement
            for placement in self.placements
        ]
        return self._changed(placements=_in_order(placements))

    def bind(self, targets: Mapping[str, str | Scalar] | None = None, /, **more: str | Scalar) -> "Composition":
        """This composition with inputs reading other variables, or constants: `bind(lai="potential.lai")`."""
        bound = {**(targets or {}), **more}
        for name in bound:
            require_input(name, self.placements)
        return self._inside(Bind(tuple(sorted(bound.items()))))

    def check(self, *arguments: Any, **options: Any) -> None:
        """Raise an error that lists all that would keep `run`, with the same arguments, from starting."""
        shorthands.check(self, *arguments, **options)

    def run(self, *arguments: Any, **options: Any) -> "shorthands.Result":
        """Simulate one season. The arguments are those of `Simulation`, after the model."""
        return shorthands.run(self, *arguments, **options)

    def _filling(self, process: str) -> list[Placement]:
        if found := [placement for placement in self.placements if matches(process, placement.address)]:
            return found
        for placement in self.placements:
            if placement.name == process:
                raise InputError(f"{process} is a strategy. Name the process that it fills: '{placement.process}'.")
        known = [placement.address for placement in self.placements] if "." in process else self.processes
        raise InputError(unknown_name("process", process, known))

    def _shares_crop(self, other: "Composition") -> bool:
        return self.crop == other.crop or not (self.crop and other.crop)

    def _changed(self, **fields: object) -> "Composition":
        changed = copy.copy(self)
        for name, value in fields.items():
            object.__setattr__(changed, name, value)
        return changed

    def _with(
        self, use: Use, values: Mapping[str, object], date: datetime.date | None = None, spare: bool = False
    ) -> "Composition":
        new = [Setting(use, name, freeze(value), date, spare) for name, value in values.items()]
        return self._changed(settings=overridden(self.settings, new))

    def _beneath(self, use: Use, values: Mapping[str, object], date: datetime.date | None = None) -> "Composition":
        """With values that its own settings outrank, and that it need not have a use for."""
        new = [Setting(use, name, freeze(value), date, spare=True) for name, value in values.items()]
        return self._changed(settings=overridden(new, self.settings))

    def _inside(self, *frames: Frame) -> "Composition":
        scope = scope_of(frames)
        return self._changed(
            placements=_in_order(placement.inside(*frames) for placement in self.placements),
            # An input that nothing writes belongs to the whole model, so its default does too.
            settings=tuple(
                each if each.use is Use.DEFAULT else attrs.evolve(each, name=qualify(scope, each.name))
                for each in self.settings
            ),
            ends=tuple((qualify(scope, name), reason) for name, reason in self.ends),
        )

    def _replacing(self, gone: Set[Placement], new: "Composition") -> "Composition":
        names = _names_in(gone)
        kept = [
            attrs.evolve(setting, spare=True) if setting.name.rpartition(".")[2] in names else setting
            for setting in self.settings
        ]
        return self._changed(
            placements=_in_order(
                [*(placement for placement in self.placements if placement not in gone), *new.placements]
            ),
            settings=overridden(kept, new.settings),
            ends=tuple((dict(self.ends) | dict(new.ends)).items()),
            presets=_pooled_presets([new.presets, self.presets]),
            highlights=self.highlights or new.highlights,
        )


def load(name: str) -> Composition:
    """The installed model of this name, such as `glam-parti`."""
    installed = registry.compositions()
    if name not in installed:
        raise InputError(unknown_name("model", name, installed))
    model: Composition = installed[name]
    return model


def _words(words: Iterable[str]) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) else tuple(words)


def _in_order(placements: Iterable[Placement]) -> tuple[Placement, ...]:
    return tuple(sorted(dict.fromkeys(placements), key=lambda placement: placement.order))


def _pooled_presets(offers: Iterable[Mapping[str, Preset]]) -> dict[str, Preset]:
    """Presets of one name are joined, so that each part's share of the variant is applied. Later ones win."""
    pool: dict[str, Preset] = {}
    for name, preset in (item for presets in offers for item in presets.items()):
        other = pool.get(name, preset)
        pool[name] = Preset(
            preset.description, swaps={**other.swaps, **preset.swaps}, values={**other.values, **preset.values}
        )
    return pool


def _names_in(placements: Iterable[Placement]) -> set[str]:
    """Every name by which a setting could refer to these placements."""
    names = set()
    for placement in placements:
        if isinstance(placement.part, Reduction):
            names.add(placement.part.name)
            continue
        for port in declaration_of(placement.part).ports:
            entry = registry.catalogue().get(port.variable.name) or port.variable
            names |= {port.variable.name.rpartition(".")[2], port.variable.symbol, entry.symbol}
    return names
