"""A slot: a named contract that the parts of any model can fill."""

from collections.abc import Iterable

import attrs

from cropweave import shorthands
from cropweave.errors import DeclarationError


def as_words(words: Iterable[str]) -> tuple[str, ...]:
    """One word may stand without a list around it."""
    return (words,) if isinstance(words, str) else tuple(words)


@attrs.frozen
class Slot:
    """A coarse process, such as phenology, and the variables by which it meets the others.

    A part that fills it gives all the variables in `gives`, itself or through a bridge, and perhaps those in
    `may_give`. It can count on other slots for those in `reads`, where `x'` means yesterday's value. For those in
    `bridged`, a bridge outranks the default of the part's own input. A model may leave an `optional` slot empty.
    """

    name: str
    """The name by which a swap picks it."""
    gives: tuple[str, ...] = attrs.field(default=(), converter=as_words)
    """The variables that every part for it gives."""
    may_give: tuple[str, ...] = attrs.field(default=(), converter=as_words, kw_only=True)
    reads: tuple[str, ...] = attrs.field(default=(), converter=as_words, kw_only=True)
    bridged: tuple[str, ...] = attrs.field(default=(), converter=as_words, kw_only=True)
    optional: bool = attrs.field(default=False, kw_only=True)
    description: str = attrs.field(default="", kw_only=True)
    """What it is, in a sentence."""

    _repr_html_ = shorthands.as_html

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.isidentifier():
            raise DeclarationError(f"The name of a slot must be one word, not {self.name!r}.")
