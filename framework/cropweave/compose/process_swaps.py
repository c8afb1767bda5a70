"""Where the placements go when a swap replaces single processes, and which placements they put out."""

from collections.abc import Sequence

from cropweave.compose.placements import Bind, Frame, Lag, Placement, Scope, Tag, qualify, scope_of, switches_in


def places_for(process: str, named: Sequence[Placement], incoming: Sequence[Placement]) -> list[tuple[Frame, ...]]:
    """Where a newcomer stands: in the places of the process that it fills.

    One that only supersedes the process follows no switch or binding of it, and so keeps just its scopes and
    its part.
    """
    fills = any(placement.process == process for placement in incoming)
    places = [placement.place if fills else _scopes_and_part(placement.place) for placement in named]
    return list(dict.fromkeys(places))


def _scopes_and_part(place: tuple[Frame, ...]) -> tuple[Frame, ...]:
    return tuple(frame for frame in place if isinstance(frame, Scope | Tag))


def place_instead_of_bridge(bridge: Placement, present: Sequence[Placement]) -> Placement:
    """Where the user's choice stands. It is in no part, so that it stays when the bridge's reader goes.

    Within a scope or a clock it has the bindings of the strategies beside it.
    """
    for neighbour in present:
        is_beside = neighbour.scope == bridge.scope and switches_in(neighbour.place) == switches_in(bridge.place)
        if bridge.scope and is_beside:
            return bridge.at(frame for frame in neighbour.untagged().place if not isinstance(frame, Lag))
    return bridge.untagged()


def exchange(
    present: Sequence[Placement], incoming: Sequence[Placement], superseded: Sequence[str], place: tuple[Frame, ...]
) -> tuple[set[Placement], list[Placement]]:
    """The placements that leave, and those that arrive, when a newcomer takes one place."""
    arriving = [new.inside(*frames) for new in incoming for frames in _places_of(new, present, place)]
    superseded_addresses = {qualify(scope_of(place), process) for process in superseded}
    leaving = {
        old for old in present if old.address in superseded_addresses or any(new.displaces(old) for new in arriving)
    }
    return leaving, arriving


def _places_of(new: Placement, present: Sequence[Placement], place: tuple[Frame, ...]) -> list[tuple[Frame, ...]]:
    """A process that the model already has keeps its own switches, unless the newcomer brings some for it."""
    if not all(isinstance(frame, Bind) for frame in new.place):
        return [place]
    address = qualify(scope_of(place), new.process)
    existing = [old.place for old in present if old.address == address]
    return existing if existing and place not in existing else [place]
