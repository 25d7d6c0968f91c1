"""Scopes, cores, goals, the other sorts, and the formats."""

import itertools
import pickle
from fractions import Fraction

import pytest

import backsolve as bs


def test_scopes_and_assumptions_leave_no_trace():
    x, solver = bs.unsigned("x", 8), bs.Solver()
    solver.add([x > 10, (x < 13 for _ in range(2))])
    with solver.scope():
        solver.add(x == 0)
        assert solver.check() is False
        with pytest.raises(bs.Error, match="no model"):
            solver.model()
    assert solver.check(x != 11)
    assert dict(solver.model()) == {"x": 12}
    assert solver.check(x != 12)
    with pytest.raises(IndexError):
        solver.pop()


def test_cores_hold_names_and_assumptions():
    x, y, solver = bs.unsigned("x", 8), bs.unsigned("y", 8), bs.Solver()
    solver.add(x < y, name="order")
    solver.add(y != 7, name="idle")
    assert not solver.check(x > 9, x != 3, y < 5)
    core = solver.core()
    assert list(map(str, core)) == ["order", "x > 9", "y < 5"]
    assert (x > 9) in core
    assert (x != 3) not in core


def test_soft_constraints_say_why_they_were_dropped():
    x, solver = bs.integer("x", 0, 9), bs.Solver()
    solver.add_soft(x == 1, 3)
    solver.add_soft(x == 8, 4)
    solver.add_soft(x != 0)
    assert solver.check()
    (dropped,) = solver.dropped()
    assert (str(dropped), str(solver.explain(dropped))) == ("x == 1", "[x == 8]")


def test_extremes_repeat():
    x, solver = bs.signed("x", 8), bs.Solver()
    solver.add(x % 10 == 0)
    for _ in range(2):
        assert (solver.maximize(x), solver.minimize(x)) == (120, -120)
        assert solver.maximize(x.exact() * -3 + 1) == 361
        assert solver.model()[x] == -120
    solver.add(x == 1)
    assert solver.maximize(x) is None


def test_solutions_are_lazy_and_apart_from_their_solver():
    x, y, solver = bs.unsigned("x", 64), bs.boolean("y"), bs.Solver()
    solver.add(x != 0)
    listing = solver.solutions()
    solver.add(False)
    assert len({model[x] for model in itertools.islice(listing, 300)}) == 300
    assert len(list(bs.solutions(x != 0, over=[y, x & 3]))) == 8
    assert len(list(bs.solutions(x != 0, limit=5))) == 5


@pytest.mark.parametrize("sat", ["native", "cadical", "kissat"])
@pytest.mark.parametrize("flatten", ["auto", "eager", "incremental"])
def test_every_back_end_finds_the_factors(sat, flatten):
    p, q = bs.integer("p", 2, 255), bs.integer("q", 2, 255)
    solver = bs.Solver(sat=sat, flatten=flatten, seed=3)
    solver.set_branching_order([q, p])
    solver.add(p * q == 101 * 103, p < q)
    assert solver.check()
    assert solver.model()[p, q] == (101, 103)
    assert solver.statistics()["checks"] == 1


def test_wrong_options_are_named():
    with pytest.raises(ValueError, match="flatten"):
        bs.Solver(flatten="sideways")
    with pytest.raises(ValueError, match="timeout"):
        bs.Solver(timeout=-1)


def test_arrays_functions_and_declared_sorts():
    memory, address = bs.array("memory", 32, bs.Sort.signed(8)), bs.unsigned("address", 32)
    model = bs.solve(memory.store(address, -7)[100] == -7, memory[100] == -8)
    assert (model[address], model[memory][100]) == (100, -8)
    assert model[bs.Array.filled(8, bs.Sort.boolean(), True)[3]] is True

    colour = bs.Sort.declared("Colour")
    a, b, shade = colour.variable("a"), colour.variable("b"), bs.Function("shade", [colour], 8)
    assert bs.solve(a == b, shade(a) != shade(b)) is None
    model = bs.solve(shade(a) == 1, shade(b) == 2)
    assert model[shade][model[b],] == 2


def test_reals():
    x, y, solver = bs.real("x"), bs.real("y"), bs.Solver()
    solver.add(3 * x + y <= 1, y >= 0.1, x > 0)
    assert solver.maximize(x) == Fraction(3, 10)
    with pytest.raises(bs.Error, match="approaches 0"):
        solver.minimize(x)
    with pytest.raises(bs.Unsupported):
        solver.add(x * y == 1)
    assert solver.check()


def test_trees_may_contain_themselves():
    cons, x, y, item = bs.Functor("cons", 2), bs.tree("x"), bs.tree("y"), bs.Functor("nil", 0)()
    assert bs.solve(x == cons(item, x), y == cons(item, cons(item, y)), x != y) is None
    value = pickle.loads(pickle.dumps(bs.solve(x == cons(item, x))))[x]
    assert (repr(value), value.functor, value.children[1]) == ("#1=cons(nil, #1)", "cons", value)
    assert bs.solve(y == value, y != cons(item, y)) is None


def test_smtlib_round_trip():
    x, solver = bs.integer("x", 3, 5), bs.Solver()
    solver.add(x != 4, bs.floating("f", 32).to_unsigned(3) == x)
    parsed = bs.parse_smtlib(solver.to_smtlib())
    assert sorted(model["x"] for model in bs.solutions(parsed, over=bs.unsigned("x", 3))) == [3, 5]
    with pytest.raises(ValueError, match="line 2"):
        bs.parse_smtlib("\n(assert y)")


@pytest.mark.parametrize("xor", [False, True])
def test_dimacs_round_trip(xor):
    x, solver = bs.signed("x", 8), bs.Solver()
    solver.add(x ^ (x << 1) ^ (x << 3) == -3 ^ -6 ^ -24)
    cnf = solver.to_dimacs(xor=xor)
    assignment = bs.solve(bs.parse_dimacs(str(cnf)))
    numbers = range(1, cnf.variables + 1)
    literals = [n if assignment[bs.boolean(str(n))] else -n for n in numbers]
    assert cnf.model(f"s SATISFIABLE\nv {' '.join(map(str, literals))} 0\n")[x] == -3
    assert len(cnf.literals(x)) == 8
    assert cnf.model("s UNSATISFIABLE\n") is None


def test_expressions_print_as_python_and_simplify():
    a, x = bs.unsigned("a", 32), bs.integer("x", 0, 9)
    for text in [
        "(a + 1) * 2 - (a - 3) != ~a",
        "a.rotate_left(3) ^ 0xdeadbeef <= a.bits(0, 8).resize(32)",
        "where((x > 1) & (x < 5), x // 3, 1 - x) >= a.exact() % 7",
    ]:
        assert repr(eval(text, {"a": a, "x": x, "where": bs.where})) == text
    assert repr(bs.simplify((a + 3) - a)) == "3"
    assert repr(bs.simplify(x ^ 0)) == "x"
    assert repr(bs.solve(a == 1, x == 2)) == "Model(a=1, x=2)"
