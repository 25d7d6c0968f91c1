"""Terms as flat lists, so that pickling never recurses over their depth.

Pickles name `load_term` here and `load_model` in `_model`, so both must stay where they are.
"""

from __future__ import annotations

from ._native import Scalar, Term, build, post_order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1


def check_version(version: int) -> None:
    if version != VERSION:
        raise ValueError(f"this pickle has format {version}; this Backsolve reads {VERSION}")


def reduce_term(term: Term) -> tuple[Any, ...]:
    nodes = post_order([term])
    positions = {node._address: position for position, node in enumerate(nodes)}
    rows = [
        (*node._operator, [positions[operand._address] for operand in node._operands], node._sort)
        for node in nodes
    ]
    return load_term, (VERSION, None if isinstance(term, Scalar) else type(term), rows)


def load_term(version: int, cls: type[Term] | None, rows: list[tuple[Any, ...]]) -> Term:
    check_version(version)
    terms: list[Term] = []
    for name, detail, operands, sort in rows:
        terms.append(build(name, detail, [terms[position] for position in operands], sort))
    return terms[-1] if cls is None else cls(terms[-1])
