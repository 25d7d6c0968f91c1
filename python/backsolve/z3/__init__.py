"""z3py's names and semantics, so that a solve script runs with only its import changed.

It covers bit vectors, Booleans, arrays, functions, linear reals, floats and, through exact
integers, `Int`. Where the assertions leave an `Int` unbounded, a check may answer `unknown`.
"""

# ruff: noqa: F403
from ._arithmetic import *
from ._arrays import *
from ._bitvectors import *
from ._booleans import *
from ._core import *
from ._floats import *
from ._missing import MISSING as _MISSING
from ._models import *
from ._solvers import *

globals().update(_MISSING)


def __getattr__(name: str) -> object:
    raise AttributeError(f"backsolve.z3 has no {name}: it covers only a part of z3py")
