"""Run ordinary code backwards: give it unknown inputs, say what must come out, and solve.

>>> import backsolve as bs
>>> a = bs.unsigned("a", 8)
>>> bs.solve(a + 98 == 42)[a]
200

`integer` and `text` give values that behave as Python's own, so existing code runs on them.
`backsolve.z3` has z3py's names and semantics.
"""

from ._arrays import Array, ArrayValue, Element, Function, array
from ._bytes import Bytes, from_bytes, pack, text, unpack
from ._errors import Error, Undecided, Unsupported
from ._fixed import Fixed, fixed
from ._floats import Float, floating
from ._formats import Cnf, parse_dimacs, parse_smtlib, simplify
from ._logic import all_of, any_of, distinct, maximum, minimum, one_of, where
from ._model import Model
from ._native import Bool, Int, Term, Word, __version__
from ._reals import Real, real
from ._recovery import CField, CFunction, CType, RecoveredTypes, recover_types
from ._scalars import boolean, concat, integer, signed, unsigned
from ._solver import Solver, solutions, solve
from ._sorts import Sort
from ._table import Table
from ._trees import Functor, Tree, TreeValue, tree

__all__ = [
    "Array",
    "ArrayValue",
    "Bool",
    "Bytes",
    "CField",
    "CFunction",
    "CType",
    "Cnf",
    "Element",
    "Error",
    "Fixed",
    "Float",
    "Function",
    "Functor",
    "Int",
    "Model",
    "Real",
    "RecoveredTypes",
    "Solver",
    "Sort",
    "Table",
    "Term",
    "Tree",
    "TreeValue",
    "Undecided",
    "Unsupported",
    "Word",
    "__version__",
    "all_of",
    "any_of",
    "array",
    "boolean",
    "concat",
    "distinct",
    "fixed",
    "floating",
    "from_bytes",
    "integer",
    "maximum",
    "minimum",
    "one_of",
    "pack",
    "parse_dimacs",
    "parse_smtlib",
    "real",
    "recover_types",
    "signed",
    "simplify",
    "solutions",
    "solve",
    "text",
    "tree",
    "unpack",
    "unsigned",
    "where",
]
