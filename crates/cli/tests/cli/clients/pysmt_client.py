"""Drives the solver that the first argument names through pysmt's generic interface."""

import sys

from pysmt.logics import QF_BV
from pysmt.shortcuts import BV, BVULT, BVAdd, BVMul, Equals, Solver, Symbol, get_env
from pysmt.typing import BVType

get_env().factory.add_generic_solver("backsolve", [sys.argv[1], "-smt2", "-in"], [QF_BV])
a = Symbol("a", BVType(8))
with Solver(name="backsolve", logic=QF_BV) as solver:
    solver.add_assertion(BVULT(BVAdd(a, BV(98, 8)), a))
    solver.push()
    solver.add_assertion(BVULT(a, BV(100, 8)))
    print(solver.solve())
    solver.pop()
    solver.add_assertion(Equals(BVMul(a, BV(3, 8)), BV(1, 8)))
    print(solver.solve(), solver.get_value(a).constant_value())
