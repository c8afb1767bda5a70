"""How the compiler says no."""

from typing import NamedTuple


class Location(NamedTuple):
    file: str
    line: int


class OutsideSubsetError(Exception):
    """Code that cannot be compiled so that it does what Python does. The message names the construct."""

    def __init__(self, reason: str, location: Location | None = None) -> None:
        super().__init__(reason)
        self.trail = [location] if location else []
        """Where the construct stands, and then each call that led there."""
        self.located_in: object = None
        """The call whose line is the last of the trail."""


class MisfitArgumentsError(OutsideSubsetError):
    """Only the call itself knows what the user calls the function."""

    def __init__(self) -> None:
        super().__init__("it makes a call with arguments that do not fit")
