"""Solver, Optimize, and the functions that print their results."""

from __future__ import annotations

import json
import math
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import _native
from .._errors import Error, Undecided
from .._formats import parse_smtlib
from .._native import Engine, Term
from .._sorts import BOOL
from ._arithmetic import Q, Real, RealVal
from ._bitvectors import BitVecNumRef
from ._booleans import Bool, Implies, Not, formulas
from ._core import INT, Z3Exception, coerce, fraction, numeral, unify, wrap
from ._integers import Translation, uses_integers
from ._models import ModelRef
from ._printing import without_integers
from ._search import Goal, IntegerSearch, add_goals, run

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

__all__ = [
    "CheckSatResult", "Optimize", "OptimizeObjective", "SimpleSolver", "Solver", "SolverFor",
    "parse_smt2_file", "parse_smt2_string", "prove", "sat", "set_option", "set_param", "solve",
    "unknown", "unsat",
]  # fmt: skip

# z3py's `set_param` is global by design.
_defaults: dict[str, Any] = {}


class CheckSatResult:
    """`sat`, `unsat` or `unknown`."""

    def __init__(self, r: int) -> None:
        self.r = r

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CheckSatResult) and self.r == other.r

    def __hash__(self) -> int:
        return self.r

    def __repr__(self) -> str:
        return ("unknown", "sat", "unsat")[self.r]


unknown, sat, unsat = CheckSatResult(0), CheckSatResult(1), CheckSatResult(-1)


def _settings(pairs: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any]:
    return dict(zip(pairs[::2], pairs[1::2], strict=True)) | keywords


def set_param(*args: Any, **kws: Any) -> None:
    """Sets defaults for later solvers. Only `timeout`, in milliseconds, has an effect."""
    _defaults.update(_settings(args, kws))


set_option = set_param


class Solver:
    """Assertions in scopes. Those without Int go to one incremental engine as they come."""

    def __init__(self, solver: object = None, ctx: object = None, logFile: object = None) -> None:
        self._settings = dict(_defaults)
        self.reset()

    def reset(self) -> None:
        self._engine = Engine(overloading=True)
        self._search = IntegerSearch({"overloading": True})
        self._assertions: list[Any] = []
        self._with_integers: list[Term] = []
        self._trackers: list[Term] = []
        self._goals: list[Any] = []
        self._scopes: list[list[int]] = []
        self._assumed: list[Term] = []
        self._model: ModelRef | None = None
        self._last, self._reason = unknown, ""

    def set(self, *args: Any, **keys: Any) -> None:
        """Only `timeout`, in milliseconds, has an effect."""
        self._settings.update(_settings(args, keys))

    def add(self, *args: Any) -> None:
        added = formulas(args)
        if uses_integers(added):
            self._with_integers += added
        else:
            try:
                self._engine.add(added)
            except Error as error:
                raise Z3Exception(str(error)) from None
        self._assertions += added

    append = insert = assert_exprs = add

    def __iadd__(self, formula: Any) -> Solver:
        self.add(formula)
        return self

    def assert_and_track(self, a: Any, p: Any) -> None:
        tracker = Bool(p) if isinstance(p, str) else coerce(p, BOOL)
        self.add(Implies(tracker, a))
        self._trackers.append(tracker)

    def from_string(self, s: str) -> None:
        self.add(parse_smt2_string(s))

    def from_file(self, filename: str) -> None:
        self.add(parse_smt2_file(filename))

    def _scoped(self) -> list[list[Any]]:
        return [self._assertions, self._with_integers, self._trackers, self._goals]

    def push(self) -> None:
        self._engine.push()
        self._scopes.append([len(items) for items in self._scoped()])

    def pop(self, num: int = 1) -> None:
        if num > len(self._scopes):
            raise Z3Exception("index out of bounds")
        for _ in range(num):
            self._engine.pop()
            for items, length in zip(self._scoped(), self._scopes.pop(), strict=True):
                del items[length:]

    def num_scopes(self) -> int:
        return len(self._scopes)

    def __enter__(self) -> Solver:
        self.push()
        return self

    def __exit__(self, *exception: object) -> None:
        self.pop()

    def check(self, *assumptions: Any) -> CheckSatResult:
        self._assumed = [*self._trackers, *formulas(assumptions)]
        self._model, self._last = None, unknown
        try:
            self._model = self._decide(self._assumed)
            self._last = unsat if self._model is None else sat
        except Undecided as undecided:
            self._reason = undecided.reason
        except Error as error:
            raise Z3Exception(str(error)) from None
        return self._last

    def _lexicographic_goals(self) -> list[Goal]:
        return []

    def _needs_search(self, terms: list[Term]) -> bool:
        return bool(self._with_integers) or uses_integers(terms)

    def _decide(self, assumed: list[Term]) -> ModelRef | None:
        milliseconds = self._settings.get("timeout")
        timeout = milliseconds / 1000 if milliseconds else None
        goals = self._lexicographic_goals()
        wanted = [goal.term for goal in goals if goal.term is not None]
        wanted += [constraint for goal in goals for constraint, _ in goal.soft]
        if self._needs_search(assumed + wanted):
            return self._search.check(self._assertions + assumed, goals, timeout)
        engine = self._engine
        if goals:
            engine = Engine(overloading=True)
            engine.add(self._assertions)
            add_goals(engine, goals, Translation({}))
        engine.set_timeout(timeout)
        return run(engine, assumed, {})

    def model(self) -> ModelRef:
        if self._model is None:
            raise Z3Exception("model is not available")
        return self._model

    def unsat_core(self) -> list[Any]:
        if self._last != unsat:
            return []
        if not self._needs_search(self._assumed) and not self._goals:
            return [self._assumed[position] for position in self._engine.core(False)]
        core = self._assumed
        for member in self._assumed:
            rest = [other for other in core if other is not member]
            try:
                core = rest if self._decide(rest) is None else core
            except Undecided:
                continue
        return core

    def reason_unknown(self) -> str:
        return self._reason

    def interrupt(self) -> None:
        self._engine.interrupt()
        self._search.engine.interrupt()

    def statistics(self) -> dict[str, Any]:
        engine = self._search.engine if self._with_integers else self._engine
        return dict(json.loads(engine.statistics()))

    def assertions(self) -> list[Any]:
        return list(self._assertions)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.assertions())

    def to_smt2(self) -> str:
        return _native.write_smtlib(without_integers(self._assertions + self._trackers))

    def sexpr(self) -> str:
        return self.to_smt2().replace("(check-sat)\n", "")

    def __repr__(self) -> str:
        return repr(self._assertions)


class OptimizeObjective:
    """The handle of an objective or of a group of soft constraints."""

    def __init__(self, value: Callable[[], Any]) -> None:
        self.value = self.lower = self.upper = value


class Optimize(Solver):
    """A solver with objectives and soft constraints, optimised in the order given."""

    def minimize(self, arg: Any) -> OptimizeObjective:
        return self._add_objective(arg, maximize=False)

    def maximize(self, arg: Any) -> OptimizeObjective:
        return self._add_objective(arg, maximize=True)

    def _add_objective(self, term: Any, *, maximize: bool) -> OptimizeObjective:
        (term,) = unify(term, at_least=INT)
        position = sum(group is None for group, _, _ in self._goals)
        self._goals.append((None, term, maximize))
        return OptimizeObjective(lambda: self._best(position, term, maximize))

    def _best(self, position: int, term: Any, maximize: bool) -> Any:
        model = self.model()
        if position not in model._unattained:
            value = model.eval(term, model_completion=True)
            return numeral(value.as_long()) if isinstance(value, BitVecNumRef) else value
        limit = model._unattained[position]
        if limit is None:
            return Real("oo") if maximize else -1 * Real("oo")
        return Q(*limit) + (-1 * Real("epsilon") if maximize else Real("epsilon"))

    def _cost(self, group: str) -> Any:
        dropped = (
            w for t, w in self._soft(group) if not self.model().eval(t, model_completion=True)
        )
        cost = sum(dropped, Fraction(0))
        return numeral(int(cost)) if cost.denominator == 1 else RealVal(cost)

    def add_soft(self, arg: Any, weight: Any = "1", id: str | None = None) -> OptimizeObjective:
        self._goals += [(id or "", formula, fraction(weight)) for formula in formulas([arg])]
        return OptimizeObjective(lambda: self._cost(id or ""))

    def _soft(self, group: str) -> list[tuple[Any, Fraction]]:
        return [(term, weight) for name, term, weight in self._goals if name == group]

    def _lexicographic_goals(self) -> list[Goal]:
        if self._goals[1:] and self._settings.get("priority", "lex") != "lex":
            raise Z3Exception("backsolve.z3 optimises only in lexicographic order")
        goals, groups = [], set()
        for group, term, detail in self._goals:
            if group is None:
                goals.append(Goal(term, detail))
            elif group not in groups:
                groups.add(group)
                soft = self._soft(group)
                scale = math.lcm(*(weight.denominator for _, weight in soft))
                whole = [(t if w >= 0 else Not(t), int(abs(w) * scale)) for t, w in soft]
                goals.append(Goal(soft=whole))
        return goals

    def objectives(self) -> list[Any]:
        return [goal.objective() for goal in self._lexicographic_goals()]

    def lower(self, obj: OptimizeObjective) -> Any:
        return obj.value()

    upper = lower


def SolverFor(logic: str, ctx: object = None, logFile: object = None) -> Solver:
    return Solver()


def SimpleSolver(ctx: object = None, logFile: object = None) -> Solver:
    return Solver()


def parse_smt2_string(s: str) -> list[Any]:
    try:
        return [wrap(formula) for formula in parse_smtlib(s)]
    except ValueError as error:
        raise Z3Exception(str(error)) from None


def parse_smt2_file(f: str) -> list[Any]:
    return parse_smt2_string(Path(f).read_text(encoding="utf-8-sig", errors="replace"))


def _report(claims: Any, settings: dict[str, Any], messages: dict[CheckSatResult, str]) -> None:
    solver = Solver()
    solver.set(**settings)
    solver.add(claims)
    if settings.get("show"):
        print(solver)
    result = solver.check()
    if result in messages:
        print(messages[result])
    if result == sat:
        print(solver.model())


def solve(*args: Any, **keywords: Any) -> None:
    """Prints a solution, or that there is none."""
    _report(args, keywords, {unsat: "no solution", unknown: "failed to solve"})


def prove(claim: Any, show: bool = False, **keywords: Any) -> None:
    """Prints "proved", or a counterexample."""
    messages = {unsat: "proved", unknown: "failed to prove", sat: "counterexample"}
    _report(Not(claim), {**keywords, "show": show}, messages)
