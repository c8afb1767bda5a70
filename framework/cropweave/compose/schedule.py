"""Orders a wired model: a graph of tasks, whose cycles become the loops of solvers."""

import itertools
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import attrs
import networkx as nx

from cropweave.compose.placements import last_word
from cropweave.compose.starts import Miss, find_misses
from cropweave.compose.tasks import DAY, Task
from cropweave.compose.wiring import Condition, Instance, Wire, Wiring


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
        if isinstance(item, Block):
            yield from tasks_in(item.body)
        else:
            yield item


def schedule(wiring: Wiring) -> tuple[tuple[Item, ...], list[str]]:
    """The order of one day, and what is wrong where no order will do."""
    scheduler = _Scheduler(wiring)
    # Only a start() that a lagged reader would miss is moved, so that any other still reads the day's values.
    while late := {miss.starter for miss in scheduler.misses if not miss.starter.starts_early}:
        for instance in late:
            _start_early(instance)
        scheduler = _Scheduler(wiring)
    # A reader of a state that is given an initial value sees that value, and not a zero that nobody chose.
    unmet = [miss for miss in scheduler.misses if not miss.wire.variable.initial]
    missed = [miss.describe() for miss in unmet]
    return scheduler.day, [*scheduler.problems, *missed]


def _start_early(instance: Instance) -> None:
    instance.starts_early = True
    for link in instance.early_inputs:
        assert link.source
        link.source.is_read_early = True


class _Edge(NamedTuple):
    """That one task comes before another, and the graph in which to say so."""

    graph: Graph
    first: Task
    second: Task

    def add(self, variable: str) -> None:
        self.graph.add_edge(self.first, self.second, variable=variable)

    def would_close_cycle(self) -> bool:
        return nx.has_path(self.graph, self.second, self.first)


class _Scheduler:
    """Holds one graph for the day, in which each clock is a single task, and one graph for each clock."""

    def __init__(self, wiring: Wiring) -> None:
        self.problems: list[str] = []
        self.rank = {instance: rank for rank, instance in enumerate(wiring.instances)}
        self.graphs: dict[str, Graph] = {DAY: nx.DiGraph()}
        self.clocks: dict[str, Task] = {}
        self._add_clocks(wiring.instances)
        tasks: list[Task] = []
        for instance in wiring.instances:
            tasks += self._add_tasks(instance)
        for task in tasks:
            self._add_dependencies(task)
        for task in tasks:
            self._follow_starts(task)
        self.day = self.order(self.graphs[DAY])
        misses = () if self.problems else find_misses(list(tasks_in(self.day)))
        self.misses = [miss for miss in misses if not self._decides_switch(miss)]

    def _add_clocks(self, instances: list[Instance]) -> None:
        # The clock strategy names its clock. Any instance will do in a model that lacks one, and so cannot run.
        timers_first = sorted(instances, key=lambda instance: "count" not in instance.methods)
        for instance in timers_first:
            if instance.loop and instance.loop not in self.clocks:
                clock = Task("clock", instance)
                self.clocks[instance.loop] = clock
                self.graphs[instance.loop] = nx.DiGraph()
                self.graphs[DAY].add_node(clock)

    def _add_tasks(self, instance: Instance) -> list[Task]:
        graph = self.graphs[instance.loop]
        step = Task("step", instance)
        graph.add_node(step)
        tasks = [step]
        if "start" in instance.methods:
            start = Task("start", instance)
            graph.add_edge(start, step, variable="its states")
            tasks.append(start)
        if instance.unknown:
            guess = Task("guess", instance)
            graph.add_edge(guess, step, variable=instance.unknown.port.name)
            graph.add_edge(step, guess, variable="residual")
            tasks.append(guess)
        return tasks

    def _daily_task(self, task: Task) -> Task:
        """What stands for a task in the day's graph: its whole clock, or else itself."""
        return self.clocks.get(task.clock, task)

    def _edge_between(self, first: Task, second: Task) -> _Edge:
        if first.clock == second.clock:
            return _Edge(self.graphs[first.clock], first, second)
        return _Edge(self.graphs[DAY], self._daily_task(first), self._daily_task(second))

    def _edge_from_writer(self, writer: Instance, wire: Wire, reader: Task) -> _Edge:
        if writer.reduction:
            # Its value exists only once its clock has finished, even for the tasks inside that clock.
            return _Edge(self.graphs[DAY], self.clocks[writer.loop], self._daily_task(reader))
        unknown = writer.unknown
        is_guessed = unknown is not None and unknown.target is wire
        writing = Task("guess" if is_guessed else "step", writer)
        return self._edge_between(writing, reader)

    def _add_dependencies(self, task: Task) -> None:
        for wire, givers in _list_needs(task):
            for giver in givers:
                if not giver.excludes(task.instance):
                    self._edge_from_writer(giver, wire, task).add(wire.name)

    def _follow_starts(self, task: Task) -> None:
        """Let lagged readers see the states that start() sets, unless the start itself waits for them."""
        for link in task.links:
            if link.source is None or not link.previous:
                continue
            for writer in link.source.writers:
                if "start" in writer.methods and not writer.excludes(task.instance):
                    edge = self._edge_between(Task("start", writer), task)
                    if not edge.would_close_cycle():
                        edge.add(f"the start of {link.port.variable.name}")

    def _decides_switch(self, miss: Miss) -> bool:
        """Whether a reader has a say in switching the start() on. It then rightly sees the state as yet unstarted."""
        for condition in miss.starter.conditions:
            for giver in (*condition.wire.writers, *condition.wire.modifiers):
                edge = self._edge_between(Task("step", giver), miss.reader)
                if edge.would_close_cycle():
                    return True
        return False

    def _rank_of(self, task: Task) -> tuple[int, str]:
        return self.rank[task.instance], task.action

    def order(self, graph: Graph) -> tuple[Item, ...]:
        """The graph's tasks, each after those that it waits for. The tasks of a cycle are taken as one group."""
        groups = nx.condensation(graph)
        tasks_of = {group: sorted(groups.nodes[group]["members"], key=self._rank_of) for group in groups}
        ready = [group for group in groups if groups.in_degree(group) == 0]
        items: list[Item] = []
        last: Instance | None = None
        while ready:
            group = min(ready, key=lambda candidate: self._priority(tasks_of[candidate][0], last))
            ready.remove(group)
            waiting = list(groups.successors(group))
            groups.remove_node(group)
            ready += [successor for successor in waiting if groups.in_degree(successor) == 0]
            item = self._make_item(graph, tasks_of[group])
            if item is not None:
                items.append(item)
            last = tasks_of[group][0].instance
        return tuple(items)

    def _priority(self, task: Task, last: Instance | None) -> tuple[object, ...]:
        """Of the tasks that could be done next, the lowest goes first."""
        return _distance(last, task.instance), self._rank_of(task)

    def _make_item(self, graph: Graph, tasks: list[Task]) -> Item | None:
        """A group as a task, a clock or a solver's loop. None for a cycle that no solver closes."""
        first = tasks[0]
        is_cycle = len(tasks) > 1 or graph.has_edge(first, first)
        if is_cycle:
            return self._close_cycle(_copy_subgraph(graph, tasks))
        if first.action == "clock":
            return Block("clock", first.instance, self.order(self.graphs[first.instance.loop]))
        return first

    def _close_cycle(self, cycle: Graph) -> Block | None:
        """Cut a cycle at its first solver's residual. The cycles that remain become loops inside that solver's."""
        guesses = [task for task in cycle if task.action == "guess"]
        for guess in guesses:
            step = Task("step", guess.instance)
            if cycle.has_edge(step, guess):
                cycle.remove_edge(step, guess)
                self._refuse_modified_unknown(guess.instance, cycle)
                return Block("solver", guess.instance, self.order(cycle))
        self.problems.append(_describe_cycle(cycle))
        return None

    def _refuse_modified_unknown(self, solver: Instance, loop: Graph) -> None:
        """The solver would find the value that makes up for the change, or else disagree with its own loop."""
        assert solver.unknown and solver.unknown.target
        wire = solver.unknown.target
        for modifier in wire.modifiers:
            if Task("step", modifier) in loop and not modifier.excludes(solver):
                message = (
                    f"{modifier.label} cannot modify {wire.name}, which is the unknown of {solver.label} and is read "
                    "in that solver's loop. Modify a variable that it is found from, or one that is computed from it."
                )
                self.problems.append(message)


def _list_needs(task: Task) -> Iterator[tuple[Wire, list[Instance]]]:
    """The variables whose values of this step a task waits for, each with the strategies that give that value."""
    for link in task.links:
        if link.source and link.port.reads_variable and not link.previous:
            earlier = itertools.takewhile(lambda modifier: modifier is not task.instance, link.source.modifiers)
            yield link.source, [*link.source.writers, *earlier]
    for condition in task.conditions:
        yield condition.wire, [*condition.wire.writers, *condition.wire.modifiers]


def _copy_subgraph(graph: Graph, tasks: list[Task]) -> Graph:
    """These tasks and the edges between them, in the order given."""
    subgraph: Graph = nx.DiGraph()
    subgraph.add_nodes_from(tasks)
    for first, second in itertools.product(tasks, tasks):
        if graph.has_edge(first, second):
            subgraph.add_edge(first, second, **graph.edges[first, second])
    return subgraph


def _distance(last: Instance | None, other: Instance) -> tuple[bool, bool, bool]:
    """Keeps the placements of one branch and one scope together, where the graph leaves a choice."""
    if last is None:
        return bool(other.conditions), bool(other.placement.scope), True
    changes_branch = other.conditions != last.conditions
    changes_scope = other.placement.scope != last.placement.scope
    return changes_branch, changes_scope, other is not last


def _describe_cycle(cycle: Graph) -> str:
    edges = nx.find_cycle(cycle)
    lines = ["These strategies form a cycle, so none can run first:"]
    for writer, reader, *_ in edges:
        variable = cycle.edges[writer, reader]["variable"]
        lines.append(f"  {_label_of(writer)} gives {variable} to {_label_of(reader)}")
    # The last edge serves as the example of a lag, unless there is an input of a modifier to lag.
    example = edges[-1]
    for edge in edges:
        writer, reader, *_ = edge
        names = [wire.name for wire in reader.instance.modified_wires]
        if names and cycle.edges[writer, reader]["variable"] not in names:
            lines.append(f"{_label_of(reader)} modifies {', '.join(names)}, whose other readers all wait for it.")
            example = edge
    writer, reader, *_ = example
    name = last_word(cycle.edges[writer, reader]["variable"])
    process = "PROCESS" if reader.action == "clock" else reader.instance.placement.process
    lines += [
        "Either lag one input, so that it reads the last step's value (previous=True on the port, or "
        f"model.lag(process='{process}', variable='{name}', initial=...)),",
        "or close the loop within the step with a solver: a strategy with an unknown and a residual().",
    ]
    return "\n".join(lines)


def _label_of(task: Task) -> str:
    return f"the clock '{task.instance.clock}'" if task.action == "clock" else task.instance.label
