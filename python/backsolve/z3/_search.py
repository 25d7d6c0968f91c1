"""Deciding z3py's assertions: directly, or where they use Int, within growing ranges."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any, NamedTuple

from .._errors import Undecided, Unsupported
from .._logic import any_of
from .._native import Engine, Term, post_order
from ._arithmetic import Sum
from ._bitvectors import UGT, BitVecRef
from ._booleans import And, If, Or
from ._bounds import Contradiction, infer_bounds, is_finite
from ._core import INT, is_literal, numeral_value
from ._integers import Translation, integer_variables
from ._models import ModelRef
from ._relaxation import over_the_reals

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from ._bounds import Interval

GUESSED_BITS = (8, 16, 32, 64, 128)


class Goal(NamedTuple):
    """A term to minimise or maximise, or a group of soft constraints with their weights."""

    term: Any = None
    maximize: bool = False
    soft: Sequence[tuple[Any, int]] = ()

    def objective(self) -> Any:
        costs = [If(constraint, 0, weight) for constraint, weight in self.soft]
        return Sum(costs) if self.term is None else self.term


def add_goals(engine: Engine, goals: Sequence[Goal], translate: Translation) -> None:
    for position, goal in enumerate(goals):
        if goal.term is not None:
            engine.add_objective(translate([goal.term])[0], goal.maximize)
        constraints = translate([constraint for constraint, _ in goal.soft])
        for constraint, (_, weight) in zip(constraints, goal.soft, strict=True):
            engine.add_soft(constraint, weight, str(position))


def run(engine: Engine, assumed: list[Term], ranges: Mapping[str, Interval]) -> ModelRef | None:
    found = engine.take_model() if engine.check(assumed) else None
    if found is None:
        return None
    model = ModelRef(found, ranges)
    model._unattained = dict(engine.unattained())
    return model


class IntegerSearch:
    """Checks assertions that use Int. While they only grow, it goes on with one engine."""

    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        self._deadline: float | None = None
        self.engine = Engine(**options)
        self._translate = Translation({})
        # The assertions in the engine, if the ranges follow from them and there are no goals.
        self._loaded: list[Term] | None = None

    def check(
        self, formulas: list[Term], goals: Sequence[Goal], timeout: float | None
    ) -> ModelRef | None:
        """A model that is best for the goals, or None if there is none. May raise `Undecided`."""
        self._deadline = None if timeout is None else time.monotonic() + timeout
        return self._decide(formulas, goals)

    def _decide(self, formulas: list[Term], goals: Sequence[Goal]) -> ModelRef | None:
        loaded, self._loaded = self._loaded, None
        if loaded is not None and not goals and self._can_extend(loaded, formulas):
            self.engine.add(self._translate(formulas[len(loaded) :]))
            self._loaded = list(formulas)
            return self._exhaust(formulas, self._run())

        everything = formulas + [goal.objective() for goal in goals]
        try:
            bounds = infer_bounds(formulas, integer_variables(everything))
        except Contradiction:
            return None
        guessed = {name for name, interval in bounds.items() if not is_finite(interval)}
        for attempt, bits in enumerate(_widths(everything) if guessed else [0]):
            translate = Translation(
                {n: _guess(bound, bits) for n, bound in bounds.items()}, guessed
            )
            translate(everything)
            self._load(translate, translate(formulas))
            add_goals(self.engine, goals, translate)
            model = self._run()
            if not guessed and not goals:
                self._loaded = list(formulas)
                return self._exhaust(formulas, model)
            if model is None and attempt == 0 and self._has_no_solution(formulas):
                return None
            is_exact = all(translate.escape(term) is False for term in everything)
            if model is not None and (
                not goals or is_exact or self._is_best(model, formulas, goals)
            ):
                return model
        raise Undecided("incomplete")

    def _can_extend(self, loaded: list[Term], formulas: list[Term]) -> bool:
        if len(loaded) > len(formulas) or any(
            a is not b for a, b in zip(loaded, formulas, strict=False)
        ):
            return False
        return self._translate.ranges.keys() >= set(integer_variables(formulas[len(loaded) :]))

    def _load(self, translate: Translation, formulas: list[Term]) -> None:
        self.engine, self._translate, self._loaded = Engine(**self._options), translate, None
        self.engine.add(formulas)

    def _run(self) -> ModelRef | None:
        left = None if self._deadline is None else max(self._deadline - time.monotonic(), 0)
        self.engine.set_timeout(left)
        return run(self.engine, [], self._translate.ranges)

    def _exhaust(self, formulas: list[Term], model: ModelRef | None) -> ModelRef | None:
        if model is None and not self._is_refuted(formulas):
            raise Undecided("incomplete")
        return model

    def _has_no_solution(self, formulas: list[Term]) -> bool:
        """Whether a weaker problem shows that growing the ranges is in vain."""
        if self._is_refuted(formulas):
            return True
        try:
            self._load(Translation({}), over_the_reals(formulas))
            return self._run() is None
        except Unsupported:
            return False

    def _is_refuted(self, formulas: list[Term]) -> bool:
        """Whether assertions whose translation has no solution have none either."""
        translate = self._translate
        escapes = [translate.escape(formula) for formula in formulas]
        if all(escape is False for escape in escapes):
            return True
        pairs = zip(translate(formulas), escapes, strict=True)
        self._load(translate, [any_of(pair) for pair in pairs if pair[1] is not True])
        return self._run() is None

    def _is_best(self, model: ModelRef, formulas: list[Term], goals: Sequence[Goal]) -> bool:
        """Whether no solution outside the ranges is better."""
        ways: list[Term] = []
        ties: list[Term] = []
        for goal in goals:
            term = goal.objective()
            value = model.eval(term, model_completion=True)
            more, less = (term, value) if goal.maximize else (value, term)
            ways.append(And(*ties, UGT(more, less) if isinstance(term, BitVecRef) else more > less))
            ties.append(term == value)
            if goal.term is None and value.as_long() == 0:
                ways.pop()
        return not ways or self._decide([*formulas, Or(ways)], ()) is None


def _widths(terms: list[Term]) -> list[int]:
    numerals = (node for node in post_order(terms, True) if node._sort == INT and is_literal(node))
    widest = max((numeral_value(node).bit_length() for node in numerals), default=0) + 8
    return [*GUESSED_BITS, widest] if widest > GUESSED_BITS[-1] else list(GUESSED_BITS)


def _guess(bound: Interval, bits: int) -> tuple[int, int]:
    """The bound, with each open end some `2 ** bits` beyond zero and the other end."""
    low, high = bound
    if isinstance(low, float):
        low = min(0, high) - (1 << bits)
    if isinstance(high, float):
        high = max(0, low) + (1 << bits) - 1
    return low, high
