"""Exact integers agree with Python's int."""

import itertools
import math
import operator
import pickle
import random

import pytest

import backsolve as bs

NUMBERS = [0, 1, 2, 3, 5, 7, 8, 31, 32, 255, 256, 1000, 2**32 - 1, 2**32, 2**64 - 1, 2**130 + 5]
BINARY = "add sub mul floordiv mod and_ or_ xor lt le gt ge eq ne".split()


def number(value):
    """A truth value as the int that it is in Python."""
    return +value


def random_expression(rng, depth):
    """A function of three ints, plain or symbolic."""
    if depth == 0 or rng.random() < 0.1:
        position, constant = rng.randrange(5), rng.choice(NUMBERS) * rng.choice([1, 1, -1])
        return lambda v: v[position] if position < 3 else constant
    a, b, c = (random_expression(rng, depth - 1) for _ in range(3))
    binary = getattr(operator, rng.choice(BINARY))
    shift, distance = rng.choice([operator.lshift, operator.rshift]), rng.choice([0, 1, 3, 8, 70])
    unary = rng.choice([operator.neg, operator.invert, abs, math.floor, lambda x: round(x, -1)])
    mask, exponent = 2 ** rng.randrange(1, 40) - 1, rng.randrange(4)
    return rng.choice(
        [
            *[lambda v: number(binary(a(v), b(v)))] * 8,
            *[lambda v: shift(a(v), distance), lambda v: unary(a(v)), lambda v: a(v) & mask] * 2,
            lambda v: shift(a(v), b(v) % 21 - 2),
            lambda v: a(v) >> b(v) % 2**20,
            lambda v: (a(v) << distance) | (b(v) & mask),
            lambda v: a(v) ** exponent,
            lambda v: (2**exponent) ** (a(v) & 7),
            lambda v: pow(a(v) - v[0], b(v) & 7, c(v)),
            lambda v: (a(v) % 9 - 4) ** (b(v) & 3),
            lambda v: a(v).bit_length() - b(v).bit_count(),
            lambda v: sum(divmod(a(v), b(v))),
            lambda v: bs.minimum(a(v), b(v)) - bs.maximum(a(v), c(v)),
        ]
    )


def outcome(compute):
    try:
        return compute()
    except (ArithmeticError, ValueError):
        return "raises"


def random_range(rng):
    low = rng.choice(NUMBERS) * rng.choice([0, 1, -1])
    return low, low + rng.choice(NUMBERS)


@pytest.mark.parametrize("seed", range(8))
def test_random_expressions_evaluate_as_python_does(seed):
    rng = random.Random(seed)
    for _ in range(12):
        ranges = [random_range(rng) for _ in range(3)]
        unknowns = [bs.integer(name, *limits) for name, limits in zip("xyz", ranges, strict=True)]
        inputs = [
            [rng.choice([low, high, rng.randint(low, high)]) for low, high in ranges]
            for _ in range(5)
        ]
        models = [bs.solve(map(operator.eq, unknowns, values)) for values in inputs]
        for _ in range(25):
            expression = random_expression(rng, rng.randint(1, 4))
            symbolic = outcome(lambda: expression(unknowns))
            for values, model in zip(inputs, models, strict=True):
                expected = outcome(lambda: expression(values))
                found = symbolic if isinstance(symbolic, str) else outcome(lambda: model[symbolic])
                assert found == expected, (symbolic, values)
                if isinstance(symbolic, bs.Int) and expected != "raises":
                    assert symbolic.low <= expected <= symbolic.high


@pytest.mark.parametrize("name", [*BINARY, "lshift", "rshift"])
def test_solutions_of_each_operator_are_exactly_pythons(name):
    operate = getattr(operator, name)
    for first, second in itertools.product([(-8, 5), (0, 7), (-4, -1)], [(-3, 4), (1, 5)]):
        x, y = bs.integer("x", *first), bs.integer("y", *second)
        result = number(operate(x, y))
        z = bs.integer("z", result.low, result.high)
        found = sorted(model[x, y, z] for model in bs.solutions(z == result))
        pairs = itertools.product(range(first[0], first[1] + 1), range(second[0], second[1] + 1))
        rows = [(a, b, outcome(lambda: operate(a, b))) for a, b in pairs]
        assert found == [row for row in rows if row[2] != "raises"]


def test_a_masked_rotation_costs_what_a_word_rotation_costs():
    def size(x, y, rotated):
        solver = bs.Solver()
        solver.add((rotated + y) & 0xFFFFFFFF == x ^ y)
        cnf = solver.to_dimacs()
        return cnf.variables, cnf.clauses

    x, y = (bs.integer(name, 0, 2**32 - 1) for name in "xy")
    a, b = (bs.unsigned(name, 32) for name in "ab")
    assert size(x, y, ((x << 5) | (x >> 27)) & 0xFFFFFFFF) == size(a, b, a.rotate_left(5))


def test_a_part_that_would_raise_counts_only_where_it_is_used():
    y = bs.integer("y", -1, 1)

    def values(constraint):
        return sorted(model[y] for model in bs.solutions(constraint))

    assert values(6 // y < 100) == [-1, 1]
    assert values(~(6 // y > 100)) == [-1, 1]
    assert values((y == 0) | (6 // y == 6)) == [0, 1]
    assert values(bs.where(y != 0, 6 // y, 6) == 6) == [0, 1]
    assert values((y != 0).implies(6 // y == 6)) == [0, 1]
    assert values((6 // y) * 0 == 0) == [-1, 1]


def test_what_the_ranges_decide_can_be_tested():
    x = bs.integer("x", 0, 255)
    assert 0 <= x < 256
    assert not x >> 8
    assert "ab"[x >> 8] == "a"
    assert len(list(bs.solutions(x >= 0))) == 256


def test_a_range_holds_again_after_its_scope_ends():
    x, solver = bs.integer("x", 3, 5), bs.Solver()
    with solver.scope():
        solver.add(x > 3)
    solver.add(x != 4)
    assert (solver.minimize(x), solver.maximize(x)) == (3, 5)


def test_an_integer_too_wide_to_hold_is_refused():
    with pytest.raises(OverflowError, match="mask"):
        1 << bs.integer("x", 0, 2**40)


def test_long_chains_neither_overflow_the_stack_nor_widen():
    x = state = bs.integer("x", 0, 255)
    for step in range(30_000):
        state = (state + step) & 0xFF
    assert repr(state).count("...") == 1
    copy = pickle.loads(pickle.dumps(state))
    assert bs.solve(copy == (7 + sum(range(30_000))) & 0xFF)[x] == 7
