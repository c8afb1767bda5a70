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
        return self.at(f"Eq{'s' * several} {', '.join(map(str, numbers))}")

    def at(self, place: str) -> "Source":
        """This source, narrowed to a section, table or figure."""
        return attrs.evolve(self, place=place)

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.citation, self.place, self.doi and f"doi:{self.doi}"]))
