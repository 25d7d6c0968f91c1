"""SMT-LIB and DIMACS, in and out, and simplification."""

from __future__ import annotations

from . import _native
from ._model import Model
from ._sorts import typed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    from ._native import Bool, Flattening, Term

    AnyTerm = TypeVar("AnyTerm", bound=Term)


def as_bytes(text: str | bytes) -> bytes:
    return text.encode() if isinstance(text, str) else bytes(text)


def parse_smtlib(script: str | bytes) -> list[Bool]:
    """The assertions that stand at the end of an SMT-LIB script. Its bit vectors are unsigned."""
    return _native.parse_smtlib(as_bytes(script))


def parse_dimacs(cnf: str | bytes) -> list[Bool]:
    """The clauses and XOR lines of a DIMACS file, over Booleans named "1", "2" and so on."""
    return _native.parse_dimacs(as_bytes(cnf))


def simplify(term: AnyTerm) -> AnyTerm:
    """An equal expression that is simpler, with mixed Boolean and arithmetic obfuscation undone."""
    simple: AnyTerm = typed(_native.simplify(term))
    return simple


class Cnf:
    """A problem as clauses, for any SAT solver. `str(cnf)` is its DIMACS text."""

    __module__ = "backsolve"

    def __init__(self, _flattening: Flattening) -> None:
        self._flattening = _flattening

    @property
    def variables(self) -> int:
        """The number of Boolean variables."""
        return self._flattening.size()[0]

    @property
    def clauses(self) -> int:
        """The number of clauses and XOR lines."""
        return self._flattening.size()[1]

    def literals(self, variable: Term) -> list[int]:
        """The DIMACS literals of a variable's bits, least significant first."""
        return self._flattening.literals(variable)

    def model(self, output: str | bytes) -> Model | None:
        """The solution in a SAT solver's output, checked; None if that says there is none."""
        assignment = self._flattening.read_answer(as_bytes(output))
        return None if assignment is None else Model(assignment)

    def __str__(self) -> str:
        return self._flattening.dimacs()

    def __repr__(self) -> str:
        return f"<Cnf with {self.variables} variables and {self.clauses} clauses>"
