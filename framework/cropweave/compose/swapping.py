"""Where the members of a swap go, and which members they put out."""

from collections.abc import Sequence

from cropweave.compose.members import Bind, Frame, Member, Scope, qualified, scope_of


def places_for(process: str, named: Sequence[Member], incoming: Sequence[Member]) -> list[tuple[Frame, ...]]:
    """Where a newcomer stands: in the places of the process that it fills.

    One that only supersedes the process follows no switch or binding of it, and so keeps just its scopes.
    """
    fills = any(member.process == process for member in incoming)
    places = (member.place if fills else tuple(f for f in member.place if isinstance(f, Scope)) for member in named)
    return list(dict.fromkeys(places))


def exchange(
    present: Sequence[Member], incoming: Sequence[Member], superseded: Sequence[str], place: tuple[Frame, ...]
) -> tuple[set[Member], list[Member]]:
    """The members that leave, and those that arrive, when a newcomer takes one place."""
    scope = scope_of(place)
    gone = {old for old in present for process in superseded if old.address == qualified(scope, process)}
    arriving = []
    for member in incoming:
        # A process that the model already has keeps its own switches, unless the newcomer brings some for it.
        plain = all(isinstance(frame, Bind) for frame in member.place)
        existing = [old.place for old in present if plain and old.address == qualified(scope, member.process)]
        arriving += [member.inside(*each) for each in ([place] if place in existing else existing or [place])]
    return gone | {old for old in present for new in arriving if new.displaces(old)}, arriving
