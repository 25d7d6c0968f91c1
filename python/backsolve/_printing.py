"""Terms as the Python that would build them, cut short with `...` where they are large."""

from __future__ import annotations

from ._native import Term
from ._sorts import decode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    # An infix or prefix operator, a format with a field for each operand, or a function's name.
    Notation: TypeAlias = tuple[str, str]

MAX_DEPTH = 24
MAX_NODES = 300
LEVELS = ["== != < <= > >=", "|", "^", "&", "<< >>", "+ -", "* / // %", "**"]
PRECEDENCE = {symbol: level for level, symbols in enumerate(LEVELS) for symbol in symbols.split()}
PREFIX, ATOM = len(LEVELS), len(LEVELS) + 1

INFIX = {
    operator: symbol
    for symbol, operators in {
        "==": "= fp.eq int==",
        "<": "< bvult bvslt fp.lt int<",
        "<=": "<= bvule bvsle fp.leq",
        ">": "> bvugt bvsgt fp.gt",
        ">=": ">= bvuge bvsge fp.geq",
        "|": "or bvor int|",
        "^": "xor bvxor int^",
        "&": "and bvand int&",
        "<<": "bvshl int<<",
        ">>": "bvlshr bvashr int>>",
        "+": "+ bvadd int+",
        "-": "- bvsub int-",
        "*": "* bvmul int*",
        "/": "/",
        "//": "bvudiv bvsdiv int//",
        "%": "bvurem bvsrem int%",
    }.items()
    for operator in operators.split()
}
PREFIXES = {"not": "~", "bvnot": "~", "int~": "~", "bvneg": "-", "neg": "-", "fp.neg": "-"}
FUNCTIONS = {"ite": "where", "int?": "where", "const-array": "Array.filled", "fp.abs": "abs"}
FLOAT_INFIX = {"fp.add": "+", "fp.sub": "-", "fp.mul": "*", "fp.div": "/"}
NEGATIONS = {"=": "!=", "int==": "!=", "int<": ">="}
MIRRORS = {"<": ">", ">=": "<="}


def render(root: Term, notation: Callable[[Term], tuple[Notation, list[Term]]]) -> str:
    """The text of a term, given each node's notation and the operands that it shows."""
    budget = MAX_NODES

    def visit(term: Term, depth: int, needed: int) -> str:
        nonlocal budget
        (style, symbol), operands = notation(term)
        budget -= 1
        if operands and (depth > MAX_DEPTH or budget < 0):
            return "..."

        def part(position: int, level: int) -> str:
            return visit(operands[position], depth + 1, level)

        shown = range(min(len(operands), MAX_NODES))
        more = ["..."] * (len(operands) > MAX_NODES)
        level = ATOM
        if style == "infix":
            level = PRECEDENCE[symbol]
            parts = [part(at, level + (at > 0 or level == 0)) for at in shown]
            text = f" {symbol} ".join(parts + more)
        elif style == "prefix":
            level, text = PREFIX, symbol + part(0, PREFIX)
        elif style == "format":
            first = needed if symbol == "{}" else ATOM
            text = symbol.format(*(part(at, 0 if at else first) for at in shown))
        elif style == "call":
            text = f"{symbol}({', '.join([part(at, 0) for at in shown] + more)})"
        else:
            level, text = PREFIX if symbol.startswith("-") else ATOM, symbol
        return f"({text})" if level < needed else text

    return visit(root, 0, 0)


def number_text(number: int) -> str:
    return str(number) if abs(number) < 1 << 16 else hex(number)


def _infix(symbol: str, operands: list[Term]) -> tuple[Notation, list[Term]]:
    """Integers have only `<`, so `x > 1` is held as `1 < x`."""
    if symbol in MIRRORS and operands[0]._operator[0] == "constant":
        return ("infix", MIRRORS[symbol]), operands[::-1]
    return ("infix", symbol), operands


def _notation(term: Term) -> tuple[Notation, list[Term]]:
    (name, detail), operands, sort = term._operator, term._operands, term._sort
    if name == "not" and operands[0]._operator[0] in NEGATIONS:
        return _infix(NEGATIONS[operands[0]._operator[0]], operands[0]._operands)
    if name in FLOAT_INFIX and operands[0]._operator == ("constant", "RNE"):
        return ("infix", FLOAT_INFIX[name]), operands[1:]
    if name == "guard":
        return ("format", "{}"), operands[1:]
    if name == "bvlshr" and sort[2]:
        return ("format", "{}.logical_shift_right({})"), operands
    if name in INFIX and len(operands) > 1:
        return _infix(INFIX[name], operands)
    if name in PREFIXES:
        return ("prefix", PREFIXES[name]), operands
    match name:
        case "variable":
            return ("atom", detail), []
        case "constant":
            value = decode(detail, sort)
            return ("atom", number_text(value) if type(value) is int else str(value)), []
        case "call" | "construct":
            return ("call", detail), operands
        case "cast":
            return ("format", _cast(operands[0], term)), operands
        case "extract":
            return ("format", f"{{}}.bits({detail[1]}, {detail[0] + 1})"), operands
        case "rotate_left" | "rotate_right":
            return ("format", f"{{}}.{name}({detail[0]})"), operands
        case "select":
            return ("format", "{}[{}]"), operands
        case "store":
            return ("format", "{}.store({}, {})"), operands
        case "=>":
            return ("format", "{}.implies({})"), operands
    return ("call", FUNCTIONS.get(name, name) + (str(list(detail)) if detail else "")), operands


def _cast(source: Term, target: Term) -> str:
    match source._sort, target._sort:
        case ("word", *_), ("int", *_):
            return "{}.exact()"
        case ("int", *_), ("word", width, signed):
            return f"{{}}.as_{'signed' if signed else 'unsigned'}({width})"
        case (_, before, _), ("word", width, signed):
            same_width = f"{{}}.as_{'signed' if signed else 'unsigned'}()"
            return same_width if before == width else f"{{}}.resize({width})"
    return "{}"


def show(term: Term) -> str:
    return render(term, _notation)
