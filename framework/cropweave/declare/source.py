"""Where a strategy's equations come from."""

import attrs


@attrs.frozen
class Source:
    """A publication, and perhaps a place in it."""

    citation: str
    doi: str = ""
    place: str = ""

    def equation(self, *numbers: int | str) -> "Source":
        """This source, narrowed to some equations: `PAPER.equation(3, "11-12")`."""
        several = len(numbers) > 1 or "-" in str(numbers[0])
        word = "Eqs" if several else "Eq"
        listed = ", ".join(map(str, numbers))
        return self.at(f"{word} {listed}")

    def at(self, place: str) -> "Source":
        """This source, narrowed to a section, table or figure."""
        return attrs.evolve(self, place=place)

    def __str__(self) -> str:
        doi = f"doi:{self.doi}" if self.doi else ""
        return ", ".join(part for part in (self.citation, self.place, doi) if part)
