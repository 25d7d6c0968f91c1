"""The mistakes that z3py lets through are errors here, and limits never look like answers."""

import copy
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import backsolve as bs


def hard_problem():
    """The factors of a 122-bit number: it outlasts any test."""
    p, q = (bs.integer(name, 2, 2**62) for name in "pq")
    return p * q == (2**61 - 1) * 2305843009213693921


@pytest.mark.parametrize("x", [bs.unsigned("x", 8), bs.integer("x", 0, 9)], ids=["word", "int"])
@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda x: 1 if x == 1 else 2, "where"),
        (lambda x: x and 1, "`&`"),
        (lambda x: 1 < x < 5, r"\(a < x\)"),
        (lambda x: x in [1, 2], "one_of"),
        (lambda x: x in {1, 2}, "one_of"),
        (lambda x: max(x, 3), "maximum"),
        (lambda x: [1, 2][x], "Table"),
        (lambda x: {1: 2}.get(x), "Table"),
        (lambda x: bytes([x]), "Bytes"),
        (lambda x: x == "a", "found str"),
        (lambda x: x == 1.5, "found float"),
        (lambda x: bs.solve(x), "x != 0"),
    ],
)
def test_plain_python_on_a_symbolic_value_says_what_to_write(x, mistake, advice):
    with pytest.raises(TypeError, match=advice):
        mistake(x)


def test_mixed_types_name_both_sides():
    byte = bs.unsigned("byte", 8)
    with pytest.raises(TypeError, match="an unsigned 8-bit word with an unsigned 16-bit word"):
        byte + bs.unsigned("wide", 16)
    with pytest.raises(TypeError, match="an unsigned 8-bit word with a signed 8-bit word"):
        byte < bs.signed("other", 8)
    with pytest.raises(TypeError, match="from 0 to 999 does not always fit an unsigned 8-bit"):
        bs.integer("n", 0, 999) == byte
    for constant in (256, -1):
        with pytest.raises(OverflowError, match=f"{constant} does not fit an unsigned 8-bit word"):
            constant & byte
    with pytest.raises(TypeError, match=r"expected real\(\), found unsigned\(8\)"):
        byte == bs.real("r")


def test_one_name_cannot_have_two_types():
    solver = bs.Solver()
    solver.add(bs.unsigned("x", 8) == 1)
    with pytest.raises(TypeError, match=r"'x' .* an unsigned 8-bit word, and a signed 8-bit word"):
        solver.add(bs.signed("x", 8) == 2)
    assert solver.check()
    assert solver.model()[bs.unsigned("x", 8)] == 1
    with pytest.raises(TypeError, match="two types"):
        solver.model()[bs.integer("x", 0, 5)]


def test_a_variable_that_does_not_matter_has_a_value():
    x, y = bs.unsigned("x", 8), bs.integer("y", 10, 20)
    model = bs.solve(x == x, y * 0 == 0)
    assert set(model) == {"x", "y"}
    assert 10 <= model[y] <= 20
    assert model[bs.text("other", 2), bs.boolean("b"), bs.real("r")] == (b"  ", False, 0)
    assert bs.solve()


def test_a_timeout_is_an_exception():
    with pytest.raises(bs.Undecided) as caught:
        bs.solve(hard_problem(), timeout=0.02)
    assert caught.value.reason == "timeout"
    with pytest.raises(bs.Undecided):
        list(bs.solutions(hard_problem(), timeout=0.02))


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_interrupts_and_leaves_the_solver_usable():
    solver, x = bs.Solver(), bs.unsigned("x", 8)
    solver.add(x > 7)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        # The timer's thread runs only if the check has released the GIL.
        with pytest.raises(KeyboardInterrupt), solver.scope():
            solver.add(hard_problem())
            threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
            solver.check()
    finally:
        signal.signal(signal.SIGINT, previous)
    assert solver.minimize(x) == 8


def test_another_thread_can_interrupt():
    solver = bs.Solver()
    solver.add(hard_problem())
    with ThreadPoolExecutor() as pool:
        check = pool.submit(solver.check)
        while not check.done():
            solver.interrupt()
            threading.Event().wait(0.01)
    assert check.exception().reason == "interrupted"


def test_threads_share_expressions():
    x = bs.unsigned("x", 16)
    mixed = (x * 77) ^ (x >> 16)
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda seed: bs.solve(mixed == seed * 77)[x], range(40))
    assert list(found) == list(range(40))


def test_terms_and_models_pickle():
    word, number, flag = bs.signed("word", 8), bs.integer("number", -5, 2**70), bs.text("flag", 2)
    memory, f, x = bs.array("memory", 8, 8), bs.Function("f", [8], 8), bs.floating("x", 32)
    terms = [word >> 1, 1000 // number, flag, memory, f(3), x * 2, x.to_signed(4), word < 0]
    model = bs.solve(word == -9, number == 7, flag == b"ok", memory[1] == f(3), f(3) == 4, x == 99)
    copied_model, copied_terms = pickle.loads(pickle.dumps((model, terms)))
    assert copied_model == model
    assert copied_model[copied_terms] == model[copy.deepcopy(terms)] == model[terms]
    assert list(map(type, copied_terms)) == list(map(type, terms))
    real = pickle.loads(pickle.dumps(bs.real("r") * 3))
    assert bs.solve(real == 1)["r"] == Fraction(1, 3)


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's figure for peak memory")
def test_terms_that_are_no_longer_referenced_are_freed():
    script = """
import resource, backsolve as bs
solver, peaks = bs.Solver(), []
for round in range(600):
    x = bs.unsigned(f"x{round}", 32)
    for step in range(500):
        x = x + (round * 500 + step)
    with solver.scope():
        solver.add(x == 1)
    peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
print(peaks[-1] - peaks[150])
"""
    kibibytes = int(subprocess.check_output([sys.executable, "-c", script]))
    assert kibibytes < 4000
