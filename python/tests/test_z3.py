"""`backsolve.z3` answers as the real z3py does."""

import importlib.util
import operator
import os
import pickle
import random

import pytest

from backsolve import z3 as ours

SCRIPTS = int(os.environ.get("BACKSOLVE_Z3_SCRIPTS", "40"))


@pytest.fixture(scope="module")
def real():
    if importlib.util.find_spec("z3") is None and not os.environ.get("BACKSOLVE_TEST_ALL"):
        pytest.skip("z3-solver is not installed")
    return importlib.import_module("z3")


class Script:
    """Builds the same random formulas from either module."""

    def __init__(self, z3, seed):
        self.z3, self.rng = z3, random.Random(seed)
        self.variables = {
            "word": z3.BitVecs("a b", 4),
            "integer": z3.Ints("i j"),
            "real": z3.Reals("r s"),
            "float": z3.FPs("f g", z3.FPSort(3, 4)),
        }
        self.memory = z3.Array("memory", z3.BitVecSort(4), z3.BitVecSort(4))

    def pick(self, *choices):
        return self.rng.choice(choices)

    def named(self, module, names):
        return getattr(module, self.pick(*names.split()))

    def term(self, kind, depth):
        if depth == 0:
            return self.pick(*self.variables[kind])
        x, y = self.term(kind, depth - 1), self.term(kind, self.rng.randrange(depth))
        if self.rng.random() < 0.1:
            return self.z3.If(self.formula(kind, depth - 1), x, y)
        return getattr(self, kind)(x, y, self.rng.randint(-20, 20))

    def word(self, x, y, n):
        z3, operate = (
            self.z3,
            self.named(operator, "add sub mul truediv mod and_ or_ xor lshift rshift"),
        )
        return self.pick(
            *[operate(x, y), operate(x, n), operate(n, x)] * 2,
            self.named(z3, "UDiv URem SRem LShR RotateLeft RotateRight")(x, self.pick(y, n)),
            z3.Extract(5, 2, self.pick(z3.Concat(x, y), z3.SignExt(2, x), z3.ZeroExt(3, x))),
            self.pick(~x, -x, z3.Sum(x, y, n), z3.RepeatBitVec(4, z3.BVRedOr(x)), z3.Abs(x)),
            z3.Store(self.memory, x, n)[y],
        )

    def integer(self, x, y, n):
        z3, operate = self.z3, self.named(operator, "add sub mul truediv mod")
        return self.pick(
            operate(x, n or 1),
            operate(x, 2 * y + 1),
            self.pick(n - x, -x, x * x, z3.Abs(x), z3.Sum([x > y, y > n])),
            z3.BV2Int(z3.Int2BV(x, 3), self.pick(False, True)),
        )

    def real(self, x, y, n):
        return self.pick(x + y, x - y, n * x, x / (n or 1), x + n / 10, -x)

    def float(self, x, y, n):
        z3, mode = self.z3, self.named(self.z3, "RNE RNA RTP RTN RTZ")()
        return self.pick(
            self.named(operator, "add sub mul truediv")(x, self.pick(y, n / 8)),
            self.named(z3, "fpAdd fpSub fpMul fpDiv")(mode, x, y),
            self.pick(-x, z3.fpAbs(x), z3.fpSqrt(mode, x), z3.fpRoundToIntegral(mode, x)),
            self.named(z3, "fpSignedToFP fpUnsignedToFP")(mode, self.term("word", 0), x.sort()),
        )

    def formula(self, kind, depth):
        z3, x, y = self.z3, self.term(kind, depth), self.term(kind, self.rng.randint(0, depth))
        atoms = [
            self.named(operator, "eq ne lt le gt ge")(x, self.pick(y, self.rng.randint(-9, 9)))
        ]
        if kind == "word":
            atoms += [
                self.named(z3, "ULT ULE UGT UGE BVAddNoUnderflow BVSubNoOverflow")(x, y),
                self.named(z3, "BVAddNoOverflow BVSubNoUnderflow")(x, y, self.pick(False, True)),
                self.pick(z3.BVMulNoOverflow(x, y, False), z3.BVSDivNoOverflow(x, y)),
            ][: self.rng.randrange(4)]
        if kind == "float":
            atoms += [self.named(z3, "fpIsNaN fpIsZero fpIsNegative fpIsNormal")(x), z3.fpEQ(x, y)]
        atom = self.pick(*atoms)
        if depth == 0 or self.rng.random() < 0.6:
            return self.pick(atom, atom, z3.Not(atom))
        return self.named(z3, "And Or Xor Implies")(atom, self.formula(kind, depth - 1))

    def solver(self, kind):
        solver = self.z3.Solver()
        solver.add([self.formula(kind, 2) for _ in range(4)])
        if kind == "integer":
            solver.add([self.z3.And(x >= -6, x < 9) for x in self.variables[kind]])
        return solver


@pytest.mark.parametrize("kind", ["word", "integer", "real", "float"])
def test_random_scripts(real, kind):
    for seed in range(SCRIPTS):
        mine, theirs = Script(ours, seed), Script(real, seed)
        solver, reference = mine.solver(kind), theirs.solver(kind)
        result = solver.check()
        assert str(result) == str(reference.check()), (seed, solver)
        if result == ours.sat and kind != "float":
            for variable, twin in zip(mine.variables[kind], theirs.variables[kind], strict=True):
                reference.add(twin == twin.sort().cast(str(solver.model().eval(variable, True))))
            assert reference.check() == real.sat, (seed, solver)


def test_unbounded_integers_never_give_a_false_answer(real):
    for seed in range(SCRIPTS):
        results = []
        for z3 in (ours, real):
            script, solver = Script(z3, seed), z3.Solver()
            solver.set(timeout=100)
            solver.add([script.formula("integer", 1) for _ in range(3)])
            results.append(str(solver.check()))
        assert results[0] == results[1] or "unknown" in results, seed


PRINTING = """
x, y = Ints("x y"); b, c = BitVecs("b c", 8); p = Bool("p"); r = Real("r")
solve(b * 3 == 1); solve(x > 1, x < 1); prove(b + b == b << 1); prove(b != 7)
print(simplify(BitVecVal(-1, 8) >> 1), simplify(IntVal(7) / -2), simplify(b - b), simplify(b == b))
print(FPVal(0.1, Float32()), FPVal(-0.0), FPVal(1e-45, Float32()), RealVal(0.1))
print(Q(1, 3).as_decimal(3), Q(5, 2).as_decimal(3))
print(If(p, LShR(b, 1), ~c) ^ 5, Extract(3, 0, b), b.sort(), Array("a", x.sort(), b.sort()).sort())
print(substitute(b + c, (b, c)), bool(b == c), b in [c, b], {b: 1}[BitVec("b", 8)])

s = Solver(); s.add(x > 1, y > x, x * y == 91)
while s.check() == sat:
    m = s.model(); print(m[x].as_long(), m[y], m[b], m.eval(x + 1), sorted(d.name() for d in m))
    s.add(Or(x != m[x], y != m[y]))
print(s.check())

s = Solver(); s.add(3 * x + 2 * y == 2**70, x - y == 2**70 + 15, x + y != 0); print(s.check())
s = Solver(); s.add(x * x > 2**80, x < 0); print(s.check())
s = Solver(); s.add(Or(And(x >= 48, x <= 57), x == 95), x % 47 == 11); print(s.check())
prove(x + 1 > x); prove(Implies(And(x < y, y < x + 2), y == x + 1))
s = Solver(); s.add(x > 0, b != b); print(s.check())
s = Solver(); s.add(x >= 0, x < 5, y >= 0, y < 5, y != 0, x / y == 7); print(s.check())
s = Solver(); s.add(x >= 0, x < 5, r * 2 == x, r > 1.5); print(s.check(), s.model()[r])

table = K(IntSort(), 0); f = Function("f", IntSort(), BitVecSort(8))
for i, v in enumerate([4, 9, 2]): table = Store(table, i, v)
s = Solver(); s.add(table[x] == 9, f(x) == 200)
print(s.check(), s.model()[x], s.model().eval(f(1)))

for v in (b, x):
    s = Solver(); s.assert_and_track(v > 5, "big"); s.assert_and_track(v < 2, "small"); s.push()
    print(s.check(), sorted(map(str, s.unsat_core()))); s.pop()

o = Optimize(); o.add(b % 2 == 0); h = o.maximize(b); print(o.check(), h.value())
o = Optimize(); o.add(x > 1000); h = o.minimize(x); print(o.check(), h.value())
o = Optimize(); o.add(3 * r <= 1); h = o.maximize(r); print(o.check(), h.value())
o = Optimize(); o.add(r > 0); h = o.maximize(r); print(o.check(), h.value())
o = Optimize(); h = o.add_soft(p, 2); o.add_soft(Not(p), 3)
print(o.check(), o.model()[p], h.value())
s = Solver(); s.add(PbEq([(p, 2), (b == 1, 3)], 3), AtMost(p, c == 0, 0))
print(s.check(), s.model()[b])
"""


def test_a_script_prints_the_same(real, capsys):
    outputs = []
    for module in ("backsolve.z3", "z3"):
        exec(f"from {module} import *{PRINTING}", {})
        outputs.append(capsys.readouterr().out.splitlines())
    assert outputs[0] == outputs[1]


def test_an_unbounded_problem_without_a_solution_is_unknown():
    x, y = ours.Ints("x y")
    solver = ours.Solver()
    solver.add(2 * x == 2 * y + 1)
    assert (solver.check(), solver.reason_unknown()) == (ours.unknown, "incomplete")


def test_a_name_that_is_missing_says_so():
    with pytest.raises(ours.Z3Exception, match=r"no ForAll.*quantifiers"):
        ours.ForAll([], True)
    with pytest.raises(AttributeError, match="has no Z3_mk_solver"):
        ours.Z3_mk_solver


def test_expressions_pickle():
    formula = ours.Int("x") + ours.BV2Int(ours.BitVec("b", 8) >> 1) > 2
    assert pickle.loads(pickle.dumps(formula)).eq(formula)
