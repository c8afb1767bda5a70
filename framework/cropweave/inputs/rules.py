"""Irrigation and fertiliser that wait for a stage or a threshold."""

import re
from typing import NamedTuple

import attrs

from cropweave.declare import values
from cropweave.declare.variables import Variable
from cropweave.errors import InputError
from cropweave.inputs.sowing import number_field

_LONGEST_CONDITION = 2_000
_COMPARISON = re.compile(r"([\w.]+)\s*(<=|>=|==|=|<|>)\s*([^<>=]+)")
_TRUTH = re.compile(r"(not\s+)?([\w.]+)", re.IGNORECASE)


class Clause(NamedTuple):
    """One part of a condition, such as `lai >= 2`. `not flowered` has the sign `is` and the value `false`."""

    variable: str
    sign: str
    value: str


def _check_amount(amount: float, name: str = "amount", most: float | None = 2000) -> float:
    """A rule does not know what it applies, so it cannot convert a unit."""
    if isinstance(amount, str) and len(amount.split()) > 1:
        raise InputError(f"A rule's {name} takes no unit. Give a number, in mm of irrigation or kg ha-1 of nitrogen.")
    return values.check_scalar(amount, Variable(name, "1", min=0, max=most))


def _check_limit(limit: float | None) -> float | None:
    return None if limit is None else _check_amount(limit, "limit", most=None)


@attrs.frozen
class Rule:
    """An amount that is applied on the first morning when a condition holds.

    `when` compares variables with values, as in `development_stage >= 0.5`, `days_after_sowing >= 30` or
    `soil_water < 200 and not flowered`. Computed variables are those of the evening before, and the weather is the
    day's own. With `every` the rule acts again, at least that many days apart, until it has given `limit` in all.
    """

    amount: float = attrs.field(converter=_check_amount)
    when: str
    every: int | None = number_field(Variable("every", "d", kind=int, min=1), default=None, kw_only=True)
    limit: float | None = attrs.field(converter=_check_limit, default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        self.clauses()  # refuses a condition that cannot be read

    def clauses(self) -> list[Clause]:
        """The parts of the condition, all of which must hold."""
        condition = " ".join(str(self.when).split())
        if len(condition) > _LONGEST_CONDITION:
            raise InputError(f"A condition may have {_LONGEST_CONDITION:,} characters, but one has {len(condition):,}.")
        if re.search(" or ", condition, re.IGNORECASE):
            raise InputError(f"The condition '{self.when}' cannot have 'or'. Give a rule for each case.")
        parts = re.split(" and ", condition, flags=re.IGNORECASE)
        return [self._parse_clause(part) for part in parts]

    def _parse_clause(self, part: str) -> Clause:
        if comparison := _COMPARISON.fullmatch(part):
            variable, sign, value = comparison.groups()
            return Clause(variable, sign, value.strip())
        if truth := _TRUTH.fullmatch(part):
            negation, variable = truth.groups()
            return Clause(variable, "is", "false" if negation else "true")
        raise InputError(
            f"Cannot read the condition '{self.when}'. Write parts such as 'lai >= 2', 'flowered' or "
            "'not flowered', joined by 'and'."
        )
