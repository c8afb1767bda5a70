"""Places things along a line, as near to each other as some least distances allow."""

from collections.abc import Hashable

import networkx as nx


class Spacing:
    """A linear programme, solved as its dual, a flow of least cost."""

    def __init__(self) -> None:
        self.graph: nx.DiGraph[int] = nx.DiGraph()
        self.numbers: dict[Hashable, int] = {}  # which keep the solution from depending on hashes

    def separate(self, first: Hashable, second: Hashable, distance: int, pull: int = 0) -> None:
        """Keep `second` at least `distance` beyond `first`. Each unit between them costs `pull`."""
        start = self._number(first)
        end = self._number(second)
        known = self.graph.get_edge_data(start, end, {"weight": -distance})
        self.graph.add_edge(start, end, weight=min(known["weight"], -distance))
        self.graph.nodes[start]["demand"] -= pull
        self.graph.nodes[end]["demand"] += pull

    def align(self, first: Hashable, second: Hashable, pull: int) -> None:
        """Each unit between the two costs `pull`, whichever comes first."""
        lesser = object()
        self.separate(lesser, first, 0, pull)
        self.separate(lesser, second, 0, pull)

    def _number(self, thing: Hashable) -> int:
        if thing not in self.numbers:
            self.numbers[thing] = len(self.numbers)
            self.graph.add_node(self.numbers[thing], demand=0)
        return self.numbers[thing]

    def solve(self) -> dict[Hashable, int]:
        """The place of each thing, from 0."""
        _, flows = nx.network_simplex(self.graph)
        # A distance that bears a flow is at its least, so it limits the second thing from above too.
        limits: nx.MultiDiGraph[int] = nx.MultiDiGraph(self.graph)
        for start, end, edge in self.graph.edges(data=True):
            if flows[start][end]:
                limits.add_edge(end, start, weight=-edge["weight"])
        origin = -1
        limits.add_edges_from(((origin, number) for number in self.graph), weight=0)
        lengths = nx.single_source_bellman_ford_path_length(limits, origin)
        return {thing: -int(lengths[number]) for thing, number in self.numbers.items()}
