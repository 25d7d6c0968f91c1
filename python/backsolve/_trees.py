"""Rational trees: terms that may contain themselves, such as the type of a linked list."""

from __future__ import annotations

from ._native import Term, build
from ._sorts import TREE, Sorted, coerce, constant, mismatch, variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    from ._sorts import RawSort

    Graph: TypeAlias = list[tuple[str, list[int]]]


class TreeValue:
    """A tree in a model, perhaps cyclic. Two are equal when their unfoldings are."""

    __module__ = "backsolve"

    def __init__(self, _graph: Graph, _node: int = 0) -> None:
        self._graph, self._node = _graph, _node

    @property
    def functor(self) -> str | None:
        """The name at the root; None where the constraints leave the tree free."""
        name = self._graph[self._node][0]
        return None if name.startswith("@") else name

    @property
    def children(self) -> tuple[TreeValue, ...]:
        """The subtrees below the root."""
        return tuple(TreeValue(self._graph, child) for child in self._graph[self._node][1])

    def _constant(self) -> Term:
        name, children = self._graph[self._node]
        graph = [
            (name, [at + 1 for at in below]) for name, below in [(name, children), *self._graph]
        ]
        return Tree(constant(graph, TREE))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TreeValue):
            return NotImplemented
        return self._constant()._same(other._constant())

    def __hash__(self) -> int:
        return hash(self.functor)

    def __repr__(self) -> str:
        """Each node is written once: `#1=` marks one that `#1` refers to later."""
        pieces: list[str] = []
        starts: dict[int, int] = {}
        labels: dict[int, int] = {}
        pending: list[int | str] = [self._node]
        while pending:
            item = pending.pop()
            if isinstance(item, str):
                pieces.append(item)
            elif item in starts and self._graph[item][1]:
                pieces.append(f"#{labels.setdefault(item, len(labels) + 1)}")
            else:
                starts[item] = len(pieces)
                name, children = self._graph[item]
                pieces.append(f"{name}(" if children else name)
                for position, child in enumerate(reversed(children)):
                    pending += [", " if position else ")", child]
        for node, label in labels.items():
            pieces[starts[node]] = f"#{label}={pieces[starts[node]]}"
        return "".join(pieces)


class Tree(Sorted, kind="tree"):
    """A symbolic tree, compared with `==` and `!=`. A model gives a `TreeValue`."""

    __slots__ = ()

    @classmethod
    def _encode(cls, value: object, sort: RawSort) -> Term:
        if not isinstance(value, TreeValue):
            raise mismatch(value, sort)
        return value._constant()

    @classmethod
    def _decode(cls, raw: Graph, sort: RawSort) -> TreeValue:
        return TreeValue(raw)


def tree(name: str) -> Tree:
    """The tree variable with this name."""
    return Tree(variable(name, TREE))


class Functor:
    """The constructor of trees with this name and arity: call it with the children."""

    __module__ = "backsolve"

    def __init__(self, name: str, arity: int) -> None:
        if name.startswith("@"):
            raise ValueError(f"names that start with @ stand for free trees: {name!r}")
        self.name, self.arity = name, arity

    def __call__(self, *children: Tree | TreeValue) -> Tree:
        if len(children) != self.arity:
            raise TypeError(f"{self.name} takes {self.arity} children, found {len(children)}")
        return Tree(build("construct", self.name, [coerce(c, TREE) for c in children], TREE))

    def __repr__(self) -> str:
        return f"Functor({self.name!r}, {self.arity})"
