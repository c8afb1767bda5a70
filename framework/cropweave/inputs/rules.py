"""Irrigation and fertiliser that wait for a stage or a threshold."""

import re

import attrs

from cropweave.declare import values
from cropweave.declare.variables import Variable
from cropweave.errors import InputError
from cropweave.inputs.sowing import number_field

_COMPARISON = re.compile(r"([\w.]+)\s*(<=|>=|==|=|<|>)\s*([^<>=]+)")
_TRUTH = re.compile(r"(not\s+)?([\w.]+)", re.IGNORECASE)


def _amount(amount: float) -> float:
    return values.check_scalar(amount, Variable("amount", "1", min=0, max=2000))


@attrs.frozen
class Rule:
    """An amount that is applied on the first morning when a condition holds.

    `when` compares variables with values, as in `development_stage >= 0.5`, `days_after_sowing >= 30` or
    `soil_water < 200 and not flowered`. Computed variables are those of the evening before, and the weather is the
    day's own. With `every` the rule acts again, at least that many days apart, until it has given `limit` in all.
    """

    amount: float = attrs.field(converter=_amount)
    when: str
    every: int | None = number_field(Variable("every", "d", kind=int, min=1), default=None, kw_only=True)
    limit: float | None = number_field(Variable("limit", "1", min=0), default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        self.clauses()

    def clauses(self) -> list[tuple[str, str, str]]:
        """The variable, the comparison and the value of each part of the condition."""
        found: list[tuple[str, str, str]] = []
        if re.search(r"\sor\s", str(self.when), re.IGNORECASE):
            raise InputError(f"The condition '{self.when}' cannot have 'or'. Give a rule for each case.")
        for part in re.split(r"\s+and\s+", str(self.when).strip(), flags=re.IGNORECASE):
            if comparison := _COMPARISON.fullmatch(part):
                found.append((comparison[1], comparison[2], comparison[3].strip()))
            elif truth := _TRUTH.fullmatch(part):
                found.append((truth[2], "is", "false" if truth[1] else "true"))
            else:
                raise InputError(
                    f"Cannot read the condition '{self.when}'. Write parts such as 'lai >= 2', 'flowered' or "
                    "'not flowered', joined by 'and'."
                )
        return found
