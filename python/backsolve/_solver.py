"""Finding solutions: one, all, or a best one."""

from __future__ import annotations

from . import _native
from ._errors import Error, Undecided
from ._floats import Float
from ._formats import Cnf
from ._logic import all_of, formulas
from ._model import Model
from ._native import Bool, Engine, Term
from ._scalars import guarded
from ._sorts import REAL, decode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from contextlib import AbstractContextManager
    from typing import Any

    from ._logic import Constraint


def terms_of(item: Any) -> list[Term]:
    """The terms in an expression, in `Bytes`, or in an iterable of such."""
    if isinstance(item, Term):
        return [item]
    if isinstance(item, int):
        return []
    if isinstance(item, str):
        raise TypeError(f"expected a symbolic value, found {item!r}")
    parts = item._terms() if hasattr(item, "_terms") else item
    return [term for part in parts for term in terms_of(part)]


class Constraints(list["Bool | str"]):
    """A list of constraints and names, for which `in` does not need a symbolic `==`."""

    def __contains__(self, item: object) -> bool:
        if isinstance(item, Term):
            return any(isinstance(member, Term) and member._same(item) for member in self)
        return any(isinstance(member, str) and member == item for member in self)


class Solver:
    """A set of constraints that can grow, shrink by scopes, and be checked many times.

    timeout: seconds for each check. memory: MiB for the process. Past either, `Undecided`.
    sat: "auto", "native", "cadical", "kissat", or a command that reads DIMACS.
    flatten: "auto", "eager" or "incremental". theory_mode: "propagate" or "lazy".
    simulate: only try inputs, with no search. disable: word-level methods to leave out, by name.

    Checks release the GIL. Give each thread a solver of its own; they may share expressions.
    """

    __module__ = "backsolve"

    def __init__(
        self,
        *,
        timeout: float | None = None,
        memory: int | None = None,
        threads: int = 1,
        seed: int = 0,
        sat: str = "auto",
        flatten: str = "auto",
        simplify: bool = True,
        theory_mode: str = "propagate",
        lookahead: bool = False,
        simulate: bool = False,
        disable: Iterable[str] = (),
    ) -> None:
        self._options: dict[str, Any] = {
            "memory": memory,
            "threads": threads,
            "seed": seed,
            "sat": sat,
            "flatten": flatten,
            "simplify": simplify,
            "theory_mode": theory_mode,
            "lookahead": lookahead,
            "simulate": simulate,
            "disable": list(disable),
        }
        self._engine = self._running = Engine(**self._options)
        self.timeout = timeout
        self._required: list[Bool] = []
        self._named: list[tuple[Bool, str]] = []
        self._soft: list[Bool] = []
        self._scopes: list[tuple[int, int, int]] = []
        self._order: list[Term] = []
        self._model: Model | None = None
        self._refuted: list[Bool | str] | None = None

    @property
    def timeout(self) -> float | None:
        """The seconds that each check may take."""
        return self._timeout

    @timeout.setter
    def timeout(self, seconds: float | None) -> None:
        self._engine.set_timeout(seconds)
        self._timeout = seconds

    @property
    def constraints(self) -> list[Bool]:
        """The constraints that are required now."""
        return self._required + [constraint for constraint, _ in self._named]

    def add(self, *constraints: Constraint, name: str | None = None) -> None:
        """Requires constraints, or iterables of them. With a name, they can appear in a `core`."""
        self._refuted = None
        if name is None:
            added = formulas(constraints)
            self._engine.add(added)
            self._required += added
        else:
            self._named.append((all_of(constraints), name))

    def add_soft(self, constraint: Bool | bool, weight: int = 1) -> None:
        """Wishes for a constraint. A check drops those of the least total weight that it can."""
        if weight < 0:
            raise ValueError(f"expected a weight of at least zero, found {weight}")
        formula = all_of(constraint)
        self._engine.add_soft(formula, weight, "")
        self._soft.append(formula)
        self._refuted = None

    def push(self) -> None:
        """Opens a scope."""
        self._engine.push()
        self._scopes.append((len(self._required), len(self._named), len(self._soft)))
        self._refuted = None

    def pop(self) -> None:
        """Closes the innermost scope, and forgets the constraints added in it."""
        if not self._scopes:
            raise IndexError("pop needs an earlier push")
        self._engine.pop()
        required, named, soft = self._scopes.pop()
        del self._required[required:], self._named[named:], self._soft[soft:]
        self._refuted = None

    def scope(self) -> AbstractContextManager[Solver]:
        """`with solver.scope():` forgets at its end what was added inside."""
        return _Scope(self)

    def check(self, *assumptions: Constraint) -> bool:
        """Whether there is a solution in which the assumptions hold too. May raise `Undecided`."""
        assumed = formulas(assumptions)
        self._model = self._refuted = None
        self._running = self._engine
        try:
            satisfiable = self._engine.check([formula for formula, _ in self._named] + assumed)
        except Undecided as undecided:
            undecided.best = _take_model(self._engine)
            raise
        self._model = _take_model(self._engine)
        if not satisfiable:
            self._refuted = [*(name for _, name in self._named), *assumed]
        return satisfiable

    def model(self) -> Model:
        """The solution that the last check found."""
        if self._model is None:
            raise Error("there is no model: the last check did not find a solution")
        return self._model

    def core(self, *, minimal: bool = True) -> list[Bool | str]:
        """After a failed check, names and assumptions that cannot hold together.

        With `minimal`, none of them can be left out.
        """
        if self._refuted is None:
            raise Error("there is no core: call this right after a check that found no solution")
        return Constraints(self._refuted[position] for position in self._engine.core(minimal))

    def dropped(self) -> list[Bool | str]:
        """The soft constraints that do not hold in the model."""
        return Constraints(soft for soft in self._soft if not _holds(self.model(), soft))

    def explain(self, dropped: Bool) -> list[Bool | str]:
        """Why a soft constraint was dropped: a minimal set of the kept ones that contradicts it.

        It is empty if the constraints that are required suffice for that.
        """
        if dropped not in self.dropped():
            raise ValueError(f"the last check did not drop {dropped!r}")
        return Constraints(
            self._soft[at] for at in self._engine.explain_dropped(dropped, self._soft)
        )

    def minimize(self, objective: Any) -> Any:
        """The least value of an expression, or None if there is no solution.

        `model()` then reaches that value. The solver keeps no trace of the objective. A list is
        optimised in lexicographic order. A real without a least value raises `Error`.
        """
        return self._optimize(objective, maximize=False)

    def maximize(self, objective: Any) -> Any:
        """The greatest value of an expression; otherwise like `minimize`."""
        return self._optimize(objective, maximize=True)

    def _optimize(self, objective: Any, *, maximize: bool) -> Any:
        with self.scope():
            for term in terms_of(objective):
                self._engine.add_objective(_rank(term), maximize)
            if not self.check():
                return None
            for _, limit in self._engine.unattained():
                why = "is unbounded" if limit is None else f"approaches {decode(limit, REAL)}"
                raise Error(f"no solution is best: the objective {why}")
            return self.model()[objective]

    def solutions(self, over: Any = None, limit: int | None = None) -> Iterator[Model]:
        """One model for each combination of values that `over` can take, found on demand.

        By default `over` is every variable. Soft constraints, and later changes, play no part.
        """
        constraints = self.constraints
        engine = self._copy(constraints)
        engine.enumerate(_native.variables(constraints) if over is None else terms_of(over))
        return self._models(engine, limit)

    def _models(self, engine: Engine, limit: int | None) -> Iterator[Model]:
        count = 0
        while limit is None or count < limit:
            self._running = engine
            if not engine.next_model():
                return
            yield Model(engine.take_model())
            count += 1

    def _copy(self, constraints: list[Bool]) -> Engine:
        engine = Engine(**self._options)
        engine.set_timeout(self._timeout)
        engine.add(constraints)
        if self._order:
            engine.set_branching_order(self._order)
        return engine

    def set_branching_order(self, order: Iterable[Any]) -> None:
        """Asks the "native" SAT solver to branch first on these Booleans, or these words' bits."""
        self._order = terms_of(order)
        self._engine.set_branching_order(self._order)

    def interrupt(self) -> None:
        """From another thread, makes the running check raise `Undecided`."""
        self._engine.interrupt()
        self._running.interrupt()

    def statistics(self) -> dict[str, Any]:
        """Counts of the work done, as `backsolve --stats` prints them."""
        import json

        figures: dict[str, Any] = json.loads(self._engine.statistics())
        return figures

    def to_smtlib(self) -> str:
        """The required constraints as an SMT-LIB script."""
        return _native.write_smtlib(self.constraints)

    def to_dimacs(
        self,
        *,
        xor: bool = False,
        adders: str = "ripple",
        minimize: Iterable[tuple[Any, Iterable[Any]]] = (),
    ) -> Cnf:
        """The required constraints as clauses; with `xor`, also as CryptoMiniSat's XOR lines.

        adders: "ripple", "carry-save" or "counters". minimize: expressions, each with its inputs,
        whose bits become minimised truth tables where they read at most 16 bits.
        """
        counter_inputs = {"ripple": None, "carry-save": 3, "counters": 7}
        if adders not in counter_inputs:
            raise ValueError(f"adders: expected one of {list(counter_inputs)}, found {adders!r}")
        tables = [terms_of([output, *inputs]) for output, inputs in minimize]
        return Cnf(self._copy(self.constraints).flatten(xor, counter_inputs[adders], tables))

    def __repr__(self) -> str:
        return f"<Solver with {len(self.constraints)} constraints and {len(self._soft)} soft ones>"


class _Scope:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver

    def __enter__(self) -> Solver:
        self._depth = len(self._solver._scopes)
        self._solver.push()
        return self._solver

    def __exit__(self, *exception: object) -> None:
        while len(self._solver._scopes) > self._depth:
            self._solver.pop()


def _rank(term: Term) -> Term:
    """A word, an integer or a real that is ordered as the term is. NaN has no rank."""
    if not isinstance(term, Float):
        return +term if isinstance(term, Bool) else term
    bits = term.to_bits().as_signed()
    rank: Term = guarded(bits ^ (bits >> bits.width).logical_shift_right(1), ~term.is_nan())
    return rank


def _take_model(engine: Engine) -> Model | None:
    assignment = engine.take_model()
    return None if assignment is None else Model(assignment)


def _holds(model: Model, constraint: Bool) -> bool:
    try:
        return bool(model[constraint])
    except ArithmeticError:
        return False


def solve(*constraints: Constraint, **options: Any) -> Model | None:
    """A solution of the constraints, or None if there is none. A limit raises `Undecided`.

    The options are those of `Solver`.
    """
    solver = Solver(**options)
    solver.add(constraints)
    return solver.model() if solver.check() else None


def solutions(
    *constraints: Constraint, over: Any = None, limit: int | None = None, **options: Any
) -> Iterator[Model]:
    """Every solution of the constraints, as for `Solver.solutions`."""
    solver = Solver(**options)
    solver.add(constraints)
    return solver.solutions(over, limit)
