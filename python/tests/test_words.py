"""Machine words, fixed point and floats."""

import itertools
import math
import operator
import struct
from fractions import Fraction

import pytest

import backsolve as bs


def wrap(number, width, signed):
    low = -(1 << width - 1) if signed else 0
    return (number - low) % (1 << width) + low


@pytest.mark.parametrize("signed", [False, True])
def test_operators_follow_the_type(signed):
    make, model = bs.signed if signed else bs.unsigned, bs.solve()
    values = [wrap(bits, 4, signed) for bits in range(16)]
    for a, b in itertools.product(values, values):
        x, y = make(a, 4), make(b, 4)
        for name in "add sub mul and_ or_ xor".split():
            operate = getattr(operator, name)
            expected = wrap(operate(a, b), 4, signed)
            assert model[operate(x, y), operate(a, y), operate(x, b)] == (expected,) * 3
        for name in "lt le gt ge eq ne".split():
            compare = getattr(operator, name)
            assert model[compare(x, y), compare(a, y)] == (compare(a, b),) * 2
        if b:
            quotient = int(a / b)
            assert model[x // y, x / y] == (wrap(quotient, 4, signed),) * 2
            assert model[x % y] == a - b * quotient
        distance, bits = b % 16, a % 16
        for by in (distance, y, y.as_unsigned().resize(9), y.as_unsigned().exact()):
            assert model[x << by, x >> by] == (wrap(a << distance, 4, signed), a >> distance)
            assert model[x.logical_shift_right(by).as_unsigned()] == bits >> distance
            assert model[x.rotate_right(by)] == wrap(bits * 17 >> distance % 4, 4, signed)
            assert model[x.rotate_left(by).rotate_right(by)] == a
        wraps = (x.add_overflows(y), x.sub_overflows(y), x.mul_overflows(y))
        assert model[wraps] == tuple(exact not in values for exact in (a + b, a - b, a * b))
        assert model[-x, ~x, abs(x)] == tuple(wrap(n, 4, signed) for n in (-a, ~a, abs(a)))
        assert model[x.resize(9), x.exact(), x.resize(2)] == (a, a, wrap(a, 2, signed))
        assert model[x.bit(2), x.bits(1, 3)] == (bits >> 2 & 1, bits >> 1 & 3)
        assert model[bs.concat(high=x, low=y)] == bits * 16 + distance


def test_the_sum_that_overflows():
    a = bs.unsigned("a", 8)
    assert sorted(model[a] for model in bs.solutions(a + 98 < a)) == list(range(158, 256))


def test_a_and_b_xor_c():
    a, b, c = (bs.unsigned(name, 1) for name in "ABC")
    found = sorted(model[a, b, c] for model in bs.solutions(a & (b ^ c) == 1))
    assert found == [(1, 0, 1), (1, 1, 0)]


ROUNDINGS = {
    "down": math.floor,
    "up": math.ceil,
    "toward_zero": math.trunc,
    "nearest_even": round,
    "nearest_away": lambda x: math.trunc(x + Fraction(1 if x > 0 else -1, 2)),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("overflow", ["wrap", "saturate"])
def test_fixed_point_rounds_and_fits(rounding, overflow):
    def fit(exact):
        raw = ROUNDINGS[rounding](exact * 4)
        return Fraction(wrap(raw, 4, True) if overflow == "wrap" else min(max(raw, -8), 7), 4)

    x, y = (bs.fixed(name, 4, 2, rounding=rounding, overflow=overflow) for name in "xy")
    results = (x + y, x - y, x * y, x / y, -x, 0.5 * x, 1 / y)
    models = list(bs.solutions(y != 0, over=[x, y]))
    assert len(models) == 16 * 15
    for model in models:
        a, b = model[x, y]
        assert model[results] == tuple(map(fit, (a + b, a - b, a * b, a / b, -a, a / 2, 1 / b)))


def test_fixed_point_constants_must_be_exact():
    x = bs.fixed("x", 16, 8)
    with pytest.raises(ValueError, match="exactly"):
        x + 0.1
    with pytest.raises(TypeError, match=r"fixed\(16, 8.*fixed\(16, 4"):
        x + bs.fixed("y", 16, 4)
    assert bs.solve(x == bs.fixed(0.1, 16, 8))[x] == Fraction(25, 256)


def test_floats_agree_with_the_hardware():
    x = bs.floating("x")
    found = bs.solve(x + 0.1 == 0.3, x > 0)[x]
    assert found + 0.1 == 0.3
    assert math.isnan(bs.solve(x != x)[x])
    model = bs.solve(x.same(-2.75))
    assert model[1 / x, 1 - x, abs(x).sqrt(), x.round("down")] == (1 / -2.75, 3.75, 2.75**0.5, -3)
    assert model[x.to_signed(8), x.to_bits()] == (-2, *struct.unpack("Q", struct.pack("d", -2.75)))
    assert model[bs.floating(0.1, 32)] == struct.unpack("f", struct.pack("f", 0.1))[0]
    assert model[bs.floating(bs.signed(-7, 8), 16)] == -7.0
    with pytest.raises(OverflowError):
        bs.floating("single", 32) + 1e300


def test_floats_have_extremes():
    x, solver = bs.floating("x", 16), bs.Solver()
    solver.add(x * x <= 4)
    assert (solver.minimize(x), solver.maximize(x)) == (-2.0, 2.0)
