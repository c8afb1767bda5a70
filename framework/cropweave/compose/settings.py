"""The values that a composition has been given, and which of two holds."""

import datetime
import enum
from collections.abc import Container, Iterable, Mapping
from typing import Any

import attrs

from cropweave.compose.placements import Tag, qualify
from cropweave.inputs.measurements import freeze_for


class Use(enum.StrEnum):
    DEFAULT = "default"
    SET = "set"
    FORCE = "force"
    STATE = "set_state"


class Rank(enum.IntEnum):
    """Who gave a value. The higher rank holds, and within a rank the later value."""

    OFFERED = enum.auto()
    """The framework's stand-ins, such as the example's values."""
    GENERAL = enum.auto()
    """A composition's `values`, which hold wherever no part has its own."""
    PART = enum.auto()
    MODEL = enum.auto()
    """What an installed model, or a model file, sets."""
    SWAPPED_IN = enum.auto()
    """What a composition that is no part brought with it."""
    PRESET = enum.auto()
    PARAMETER_SET = enum.auto()
    USER = enum.auto()


@attrs.frozen
class Setting:
    use: Use
    name: str
    value: object
    date: datetime.date | None = None
    rank: Rank = attrs.field(default=Rank.USER, eq=False)
    tag: Tag | None = None
    """The part that it came with. It does not reach the strategies of other parts."""
    crop: str = ""
    """The only crop that it is for, until the model's crop is known."""
    spare: bool = attrs.field(default=False, eq=False)
    """It may name nothing, because it is for a strategy that has gone or is yet to be swapped in."""

    @property
    def key(self) -> tuple[object, ...]:
        """What it gives a value to."""
        return self.use, self.name, self.date, self.tag, self.crop

    @property
    def is_set_by_user(self) -> bool:
        return self.rank is Rank.USER and self.use is Use.SET

    def as_spare(self) -> "Setting":
        return attrs.evolve(self, spare=True)

    def inside(self, scope: tuple[str, ...]) -> "Setting":
        if self.use is Use.DEFAULT:
            return self  # an input that nothing writes belongs to the whole model, so its default does too
        return attrs.evolve(self, name=qualify(scope, self.name))


@attrs.frozen
class Conflict:
    """The values that two nested compositions give to one name. A later setting settles it."""

    first: object
    second: object


def freeze_values(values: Mapping[str, object]) -> dict[str, object]:
    return {name: freeze_for(name, value) for name, value in values.items()}


def make_settings(use: Use, values: Mapping[str, object], **details: Any) -> list[Setting]:
    """`details` are further fields of each setting."""
    return [Setting(use, name, freeze_for(name, value), **details) for name, value in values.items()]


def override(old: Iterable[Setting], new: Iterable[Setting]) -> tuple[Setting, ...]:
    """All the settings, each after those that it outranks."""
    latest: dict[object, Setting] = {}
    for setting in (*old, *new):
        latest.pop((setting.key, setting.rank), None)
        latest[setting.key, setting.rank] = setting
    return tuple(sorted(latest.values(), key=lambda setting: (setting.rank, repr(setting.tag))))


def in_effect(settings: Iterable[Setting]) -> list[Setting]:
    """Those that no other of the very same name outranks."""
    latest: dict[object, Setting] = {}
    for setting in settings:
        latest.pop(setting.key, None)
        latest[setting.key] = setting
    return list(latest.values())


def comparable(settings: Iterable[Setting]) -> list[Setting]:
    """The order of settings matters only among those of one use."""
    return sorted(in_effect(settings), key=lambda setting: (setting.use, str(setting.date)))


def rerank(settings: Iterable[Setting], ranks: Container[Rank], rank: Rank) -> tuple[Setting, ...]:
    """The settings, with those of some ranks moved to another."""
    moved = (attrs.evolve(setting, rank=rank) if setting.rank in ranks else setting for setting in settings)
    return override((), moved)


def for_crop(settings: Iterable[Setting], crop: str) -> tuple[Setting, ...]:
    """Without those for other crops. While the crop is not known, all are kept."""
    if not crop:
        return tuple(settings)
    fitting = [setting for setting in settings if setting.crop in ("", crop)]
    return override((), (attrs.evolve(setting, crop="") if setting.crop else setting for setting in fitting))


def pool_settings(settings: Iterable[Setting]) -> list[Setting]:
    """The settings of several compositions. Those of one rank that differ are a conflict."""
    pool: dict[object, Setting] = {}
    for setting in settings:
        other = pool.setdefault((setting.key, setting.rank), setting)
        if other.value is not setting.value and other.value != setting.value:
            pool[setting.key, setting.rank] = attrs.evolve(other, value=Conflict(other.value, setting.value))
    return list(pool.values())
