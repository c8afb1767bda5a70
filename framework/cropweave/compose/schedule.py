"""Orders a wired model: a graph of tasks, whose cycles become the loops of solvers."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

import attrs
import networkx as nx

from cropweave.compose.wiring import Condition, Instance, Link, Wiring
from cropweave.declare.ports import Role


@attrs.frozen
class Task:
    """One thing done to an instance. A solver guesses its unknown, and its step computes the residual."""

    action: Literal["start", "guess", "step", "clock"]
    instance: Instance

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return self.instance.conditions

    @property
    def clock(self) -> str:
        """The clock at whose steps it is done. A whole clock is a daily task."""
        return "" if self.action == "clock" else self.instance.loop

    @property
    def links(self) -> list[Link]:
        if self.action == "start":
            return self.instance.used_by("start", Role.INPUT, Role.STATE)
        return self.instance.links if self.action == "step" else []


@attrs.frozen
class Block:
    """Items that are repeated: at each trial of a solver, or at each step of a clock."""

    kind: Literal["solver", "clock"]
    instance: Instance
    body: tuple["Item", ...]

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return self.instance.conditions


Item: TypeAlias = Task | Block
Graph: TypeAlias = "nx.DiGraph[Task]"


def tasks_in(items: tuple[Item, ...]) -> Iterator[Task]:
    for item in items:
        yield from tasks_in(item.body) if isinstance(item, Block) else [item]


def schedule(wiring: Wiring) -> tuple[tuple[Item, ...], list[str]]:
    """The order of one day, and the cycles that no solver closes."""
    scheduler = _Scheduler(wiring)
    return scheduler.order(scheduler.graphs[""]), scheduler.problems


class _Scheduler:
    """Holds one graph for the day, in which each clock is a single task, and one graph for each clock."""

    def __init__(self, wiring: Wiring) -> None:
        self.problems: list[str] = []
        self.rank = {instance: rank for rank, instance in enumerate(wiring.instances)}
        self.graphs: dict[str, Graph] = {"": nx.DiGraph()}
        self.clocks: dict[str, Task] = {}
        # The clock strategy names its clock. Any member will do in a model that lacks one, and so cannot run.
        for instance in sorted(wiring.instances, key=lambda each: "count" not in each.methods):
            if instance.loop and instance.loop not in self.clocks:
                self.clocks[instance.loop] = Task("clock", instance)
                self.graphs[instance.loop] = nx.DiGraph()
                self.graphs[""].add_node(self.clocks[instance.loop])
        tasks = [task for instance in wiring.instances for task in self._add_tasks(instance)]
        for task in tasks:
            self._add_dependencies(task)
        for task in tasks:
            self._follow_starts(task)

    def _add_tasks(self, instance: Instance) -> list[Task]:
        graph, step = self.graphs[instance.loop], Task("step", instance)
        tasks = [step]
        graph.add_node(step)
        if "start" in instance.methods:
            tasks.append(Task("start", instance))
            graph.add_edge(tasks[-1], step, variable="its states")
        if instance.unknown:
            tasks.append(Task("guess", instance))
            graph.add_edge(tasks[-1], step, variable=instance.unknown.port.name)
            graph.add_edge(step, tasks[-1], variable="residual")
        return tasks

    def _edge(self, first: Task, second: Task) -> tuple[Graph, Task, Task]:
        if first.clock == second.clock:
            return self.graphs[first.clock], first, second
        return self.graphs[""], self.clocks.get(first.clock, first), self.clocks.get(second.clock, second)

    def _add_dependencies(self, task: Task) -> None:
        read = [link.source for link in task.links if link.port.role is Role.INPUT and not link.previous]
        for wire in [*filter(None, read), *(condition.wire for condition in task.conditions)]:
            for writer in wire.writers:
                if writer.excludes(task.instance):
                    continue
                guessed = writer.unknown is not None and writer.unknown.target is wire
                if writer.reduction:
                    # Its value exists only once its clock has finished, even for the clock's own members.
                    graph, first, second = (
                        self.graphs[""],
                        self.clocks[writer.loop],
                        self.clocks.get(task.clock, task),
                    )
                else:
                    graph, first, second = self._edge(Task("guess" if guessed else "step", writer), task)
                graph.add_edge(first, second, variable=wire.name)

    def _follow_starts(self, task: Task) -> None:
        """Let lagged readers see the states that start() sets, unless the start itself waits for them."""
        for link in task.links:
            for writer in link.source.writers if link.source and link.previous else ():
                if "start" in writer.methods and not writer.excludes(task.instance):
                    graph, first, second = self._edge(Task("start", writer), task)
                    if not nx.has_path(graph, second, first):
                        graph.add_edge(first, second, variable=f"the start of {link.port.variable.name}")

    def _key(self, task: Task) -> tuple[int, str]:
        return self.rank[task.instance], task.action

    def order(self, graph: Graph) -> tuple[Item, ...]:
        groups = nx.condensation(graph)
        members = {group: sorted(groups.nodes[group]["members"], key=self._key) for group in groups}
        items: list[Item] = []
        ready = [group for group in groups if not groups.in_degree(group)]
        last: Instance | None = None
        while ready:
            group = min(
                ready, key=lambda each: (_distance(last, members[each][0].instance), self._key(members[each][0]))
            )
            ready.remove(group)
            following = list(groups.successors(group))
            groups.remove_node(group)
            ready += [each for each in following if not groups.in_degree(each)]
            items += self._items(graph, members[group])
            last = members[group][0].instance
        return tuple(items)

    def _items(self, graph: Graph, tasks: list[Task]) -> list[Item]:
        first = tasks[0]
        if len(tasks) == 1 and not graph.has_edge(first, first):
            if first.action == "clock":
                return [Block("clock", first.instance, self.order(self.graphs[first.instance.loop]))]
            return [first]
        loop: Graph = nx.DiGraph()
        loop.add_nodes_from(tasks)
        loop.add_edges_from((a, b, graph.edges[a, b]) for a in tasks for b in tasks if graph.has_edge(a, b))
        for guess in tasks:
            if guess.action == "guess" and loop.has_edge(Task("step", guess.instance), guess):
                loop.remove_edge(Task("step", guess.instance), guess)
                return [Block("solver", guess.instance, self.order(loop))]
        self.problems.append(_describe_cycle(loop))
        return []


def _distance(last: Instance | None, other: Instance) -> tuple[bool, bool, bool]:
    """Keeps members of one branch and one scope together, where the graph leaves a choice."""
    if last is None:
        return bool(other.conditions), bool(other.placement.scope), True
    return other.conditions != last.conditions, other.placement.scope != last.placement.scope, other is not last


def _describe_cycle(loop: Graph) -> str:
    def label(task: Task) -> str:
        return f"the clock '{task.instance.clock}'" if task.action == "clock" else task.instance.label

    edges = [(first, second, loop.edges[first, second]["variable"]) for first, second, *_ in nx.find_cycle(loop)]
    lines = [f"  {label(first)} gives {variable} to {label(second)}" for first, second, variable in edges]
    _, reader, variable = edges[-1]
    process = "PROCESS" if reader.action == "clock" else reader.instance.placement.process
    return "\n".join(
        [
            "These strategies form a cycle, so none can run first:",
            *lines,
            "Either lag one input, so that it reads the last step's value (previous=True on the port, or "
            f"model.lag(process='{process}', variable='{variable.rpartition('.')[2]}', initial=...)),",
            "or close the loop within the step with a solver: a strategy with an unknown and a residual().",
        ]
    )
