"""Expressions as z3py shows them, and as SMT-LIB."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import _native
from .._printing import render
from ._core import INT, Z3Exception, is_literal, wrap, wrap_sort

if TYPE_CHECKING:
    from .._native import Term
    from .._printing import Notation

INFIX = {
    **{symbol: symbol for symbol in ("+", "-", "*", "/", "%", "<", "<=", ">", ">=")},
    **{"=": "==", "bvadd": "+", "bvsub": "-", "bvmul": "*", "bvsdiv": "/", "bvsmod": "%"},
    **{"bvand": "&", "bvor": "|", "bvxor": "^", "bvshl": "<<", "bvashr": ">>"},
    **{"bvslt": "<", "bvsle": "<=", "bvsgt": ">", "bvsge": ">="},
}
PREFIX = {"bvnot": "~", "bvneg": "-", "neg": "-"}
FORMATS = {
    "extract": "Extract({0}, {1}, {{}})",
    "zero_extend": "ZeroExt({0}, {{}})",
    "sign_extend": "SignExt({0}, {{}})",
    "repeat": "RepeatBitVec({0}, {{}})",
    "rotate_left": "RotateLeft({{}}, {0})",
    "rotate_right": "RotateRight({{}}, {0})",
    "select": "{{}}[{{}}]",
    "cast": "{{}}",
}
FUNCTIONS = {
    **{name: name.title() for name in ("and", "or", "not", "xor", "distinct", "concat", "store")},
    **{"=>": "Implies", "ite": "If", "of_word": "BV2Int", "to_word": "Int2BV", "to_real": "ToReal"},
    **{"bvudiv": "UDiv", "bvurem": "URem", "bvsrem": "SRem", "bvlshr": "LShR"},
    **{"bvult": "ULT", "bvule": "ULE", "bvugt": "UGT", "bvuge": "UGE"},
}


def _notation(term: Term) -> tuple[Notation, list[Term]]:
    (name, detail), operands = term._operator, term._operands
    if name == "variable":
        return ("atom", detail), []
    if is_literal(term):
        if term._sort[0] in ("bool", "int", "rounding"):
            return ("atom", str(detail) + "()" * isinstance(detail, str)), []
        return ("atom", wrap(term).as_string()), []
    if name == "call":
        if not detail.startswith("Int."):
            return ("call", detail), operands
        name = detail.removeprefix("Int.")
    if name in INFIX or (name == "distinct" and len(operands) == 2):
        return ("infix", INFIX.get(name, "!=")), operands
    if name in PREFIX:
        return ("prefix", PREFIX[name]), operands
    if name in FORMATS:
        return ("format", FORMATS[name].format(*detail)), operands
    if name == "const-array":
        return ("format", f"K({wrap_sort(term._sort[1])}, {{}})"), operands
    return ("call", FUNCTIONS.get(name, name)), operands


def show(term: Term) -> str:
    return render(term, _notation)


def without_integers(terms: list[Term]) -> list[Term]:
    if any(node._sort == INT for node in _native.post_order(terms, True)):
        raise Z3Exception("backsolve.z3 cannot write Int as SMT-LIB")
    return terms


def sexpr(term: Term) -> str:
    if term._sort == INT and (is_literal(term) or term._operator[0] == "variable"):
        text = show(term)
        return f"(- {text[1:]})" if text.startswith("-") else text
    return _native.write_term(*without_integers([term]))
