"""The values that a composition has been given, and which of two holds."""

import datetime
import enum
from collections.abc import Iterable, Mapping

import attrs

from cropweave.compose.placements import qualify
from cropweave.inputs.measurements import freeze


class Use(enum.StrEnum):
    DEFAULT = "default"
    SET = "set"
    FORCE = "force"
    STATE = "set_state"


@attrs.frozen
class Setting:
    use: Use
    name: str
    value: object
    date: datetime.date | None = None
    spare: bool = attrs.field(default=False, eq=False)
    """The strategy that it was for has gone, so it may name nothing. It is kept for a swap back."""

    @property
    def key(self) -> tuple[Use, str, datetime.date | None]:
        return self.use, self.name, self.date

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


def make_settings(
    use: Use, values: Mapping[str, object], date: datetime.date | None = None, spare: bool = False
) -> list[Setting]:
    return [Setting(use, name, freeze(value), date, spare) for name, value in values.items()]


def sort_by_use(settings: Iterable[Setting]) -> list[Setting]:
    """The order of settings matters only among those of one use."""
    return sorted(settings, key=lambda setting: (setting.use, str(setting.date)))


def override(old: Iterable[Setting], new: Iterable[Setting]) -> tuple[Setting, ...]:
    """Later settings win, so they go last."""
    latest = {setting.key: setting for setting in new}
    return (*(setting for setting in old if setting.key not in latest), *latest.values())


def pool_settings(settings: Iterable[Setting]) -> list[Setting]:
    """The settings of several parts, of which none outranks another."""
    pool: dict[object, Setting] = {}
    for setting in settings:
        other = pool.setdefault(setting.key, setting)
        if other.value is not setting.value and other.value != setting.value:
            pool[setting.key] = attrs.evolve(other, value=Conflict(other.value, setting.value))
    return list(pool.values())
