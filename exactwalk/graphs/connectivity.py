"""Traversals of a digraph given as each position's successors. None recurses."""

from collections.abc import Collection, Iterable, Sequence
from math import gcd

Successors = Sequence[Collection[int]]


def reverse(out: Successors) -> list[list[int]]:
    """Each position's predecessors."""
    into: list[list[int]] = [[] for _ in out]
    for source, targets in enumerate(out):
        for target in targets:
            into[target].append(source)
    return into


def reachable(out: Successors, starts: Iterable[int], stop: Collection[int] = ()) -> set[int]:
    """The positions that paths from ``starts`` reach; they may enter ``stop`` but not leave it."""
    seen = set(starts)
    stack = list(seen)
    while stack:
        source = stack.pop()
        if source not in stop:
            for target in out[source]:
                if target not in seen:
                    seen.add(target)
                    stack.append(target)
    return seen


def strong_components(out: Successors) -> list[list[int]]:
    """The strongly connected components, each sorted, and each after all that it can reach.

    This is Tarjan's algorithm. NetworkX has it too, but importing that would double the running
    time of a small command.
    """
    done = len(out) + 1
    low = [0] * len(out)
    stack: list[int] = []
    components = []
    for root in range(len(out)):
        if low[root]:
            continue
        stack.append(root)
        low[root] = len(stack)
        path = [(root, len(stack), iter(out[root]))]
        while path:
            vertex, height, targets = path[-1]
            for target in targets:
                if not low[target]:
                    stack.append(target)
                    low[target] = len(stack)
                    path.append((target, len(stack), iter(out[target])))
                    break
                low[vertex] = min(low[vertex], low[target])
            else:
                path.pop()
                if low[vertex] == height:
                    components.append(sorted(stack[height - 1 :]))
                    del stack[height - 1 :]
                    for member in components[-1]:
                        low[member] = done
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[vertex])
    return components


def cyclic_classes(out: Successors, component: Sequence[int]) -> list[list[int]]:
    """The classes of a strong component that a walk visits in turn; as many as its period.

    A single vertex without a loop has none.
    """
    members, depth, period = set(component), {component[0]: 0}, 0
    queue = [component[0]]
    for source in queue:
        for target in out[source]:
            if target in depth:
                period = gcd(period, depth[source] + 1 - depth[target])
            elif target in members:
                depth[target] = depth[source] + 1
                queue.append(target)
    classes: list[list[int]] = [[] for _ in range(period)]
    for vertex in component if period else ():
        classes[depth[vertex] % period].append(vertex)
    return classes
