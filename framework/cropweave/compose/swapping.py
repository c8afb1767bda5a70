"""Where the placements of a swap go, and which placements they put out."""

from collections.abc import Sequence

from cropweave.compose.placements import Bind, Frame, Placement, Scope, qualify, scope_of


def places_for(process: str, named: Sequence[Placement], incoming: Sequence[Placement]) -> list[tuple[Frame, ...]]:
    """Where a newcomer stands: in the places of the process that it fills.

    One that only supersedes the process follows no switch or binding of it, and so keeps just its scopes.
    """
    fills = any(placement.process == process for placement in incoming)
    places = (
        placement.place if fills else tuple(f for f in placement.place if isinstance(f, Scope)) for placement in named
    )
    return list(dict.fromkeys(places))


def exchange(
    present: Sequence[Placement], incoming: Sequence[Placement], superseded: Sequence[str], place: tuple[Frame, ...]
) -> tuple[set[Placement], list[Placement]]:
    """The placements that leave, and those that arrive, when a newcomer takes one place."""
    scope = scope_of(place)
    gone = {old for old in present for process in superseded if old.address == qualify(scope, process)}
    arriving = []
    for placement in incoming:
        # A process that the model already has keeps its own switches, unless the newcomer brings some for it.
        plain = all(isinstance(frame, Bind) for frame in placement.place)
        existing = [old.place for old in present if plain and old.address == qualify(scope, placement.process)]
        arriving += [placement.inside(*each) for each in ([place] if place in existing else existing or [place])]
    return gone | {old for old in present for new in arriving if new.displaces(old)}, arriving
