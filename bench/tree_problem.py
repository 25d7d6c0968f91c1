#!/usr/bin/env python3
"""Write a satisfiable QF_TREE problem shaped like type recovery.

A random, well-typed program over linked structures is typed by the rules of Robbins, Howe and King
(2013): each instruction gives a choice between conjunctions of equations, multiplied out into
clauses. At scale 1 the problem is at least as large as their largest, in all three of its counts.
"""

import argparse
import itertools
import random
import sys
from dataclasses import dataclass

CLAUSES, ATOMS, VARIABLES = 257_000, 35_000, 148_000
WORD_BYTES = 4
FIELDS = 12
STRUCTURES = 40
INSTRUCTIONS_PER_FUNCTION = 40


@dataclass(frozen=True)
class Register:
    """A tree variable, and the type that the program really gives it."""

    name: str
    structure: int | None = None  # None for an integer
    field: int = 0


class Problem:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.lines: list[str] = []
        self.atoms: dict[tuple[str, str], str] = {}
        self.clauses = 0
        self.variables = 0
        targets = [None] * STRUCTURES + list(range(STRUCTURES))
        self.layouts = [self.random.choices(targets, k=FIELDS) for _ in range(STRUCTURES)]
        self.arguments: list[Register] = []
        self.live: list[Register] = []

    def variable(self) -> str:
        self.variables += 1
        self.lines.append(f"(declare-const v{self.variables} Tree)")
        return f"v{self.variables}"

    def register(self, structure: int | None, field: int = 0) -> Register:
        self.live.append(Register(self.variable(), structure, field))
        return self.live[-1]

    def pick(self, *, pointer: bool) -> Register:
        return self.random.choice([r for r in self.live if (r.structure is not None) == pointer])

    def equal(self, left: Register, right: str) -> str:
        if (left.name, right) not in self.atoms:
            name = self.atoms[left.name, right] = f"a{len(self.atoms)}"
            self.lines.append(f"(define-fun {name} () Bool (= {left.name} {right}))")
        return self.atoms[left.name, right]

    def integer(self, register: Register) -> str:
        return self.equal(register, "(basic int4)")

    def pointer(self, register: Register, words: int, rest: str) -> str:
        """The register points `words` before `rest`, in a list with one cell for each byte."""
        for _ in range(words * WORD_BYTES):
            rest = f"(cons {self.variable()} {rest})"
        return self.equal(register, f"(ptr {rest})")

    def one_of(self, *cases: list[str]) -> None:
        clauses = (tuple(sorted(set(choice))) for choice in itertools.product(*cases))
        for clause in dict.fromkeys(clauses):
            self.clauses += 1
            body = f"(or {' '.join(clause)})" if len(clause) > 1 else clause[0]
            self.lines.append(f"(assert {body})")

    def start_function(self) -> None:
        """Takes a pointer, three integers, and two arguments from earlier functions."""
        self.arguments.extend(self.random.sample(self.live, min(2, len(self.live))))
        self.live = []
        self.register(self.random.randrange(STRUCTURES))
        for _ in range(3):
            self.register(None)
        for argument in self.random.sample(self.arguments, min(2, len(self.arguments))):
            parameter = self.register(argument.structure, argument.field)
            self.one_of([self.equal(parameter, argument.name)])

    def load(self) -> None:
        base = self.pick(pointer=True)
        assert base.structure is not None
        field = self.random.randrange(base.field, FIELDS)
        loaded = self.register(self.layouts[base.structure][field])
        cell = f"(cons {loaded.name} {self.variable()})"
        self.one_of([self.pointer(base, field - base.field, cell)])

    def add_constant(self) -> None:
        source = self.random.choice([r for r in self.live if r.field < FIELDS - 1])
        words = self.random.randrange(1, FIELDS - source.field)
        result = self.register(source.structure, source.field + words)
        rest = self.variable()
        self.one_of(
            [self.integer(result), self.equal(result, source.name)],
            [self.pointer(source, words, rest), self.pointer(result, 0, rest)],
        )

    def add(self, count: int) -> None:
        """A sum of integers, or of integers and one pointer into an array."""
        first = self.pick(pointer=self.random.random() < 0.5)
        integers = [r for r in self.live if r.structure is None and r != first]
        addends = [first, *self.random.sample(integers, count - 1)]
        self.random.shuffle(addends)
        result = self.register(first.structure, first.field)
        is_pointer = self.pointer(result, 0, self.variable())
        cases = [[self.integer(register) for register in [result, *addends]]]
        for position, base in enumerate(addends):
            offsets = addends[:position] + addends[position + 1 :]
            cases.append([is_pointer, self.equal(result, base.name), *map(self.integer, offsets)])
        self.one_of(*cases)

    def join(self) -> None:
        """Control flow joins two registers of one type, which closes the recursive types."""
        first = self.random.choice(self.live)
        alike = [r for r in self.live if (r.structure, r.field) == (first.structure, first.field)]
        joined = self.register(first.structure, first.field)
        self.one_of([self.equal(joined, r.name) for r in (first, self.random.choice(alike))])

    def grow(self, scale: float) -> None:
        """Adds instructions of the kind that raises the count that lags most."""
        for step in itertools.count():
            if step % INSTRUCTIONS_PER_FUNCTION == 0:
                self.start_function()
            shares = [self.clauses / CLAUSES, len(self.atoms) / ATOMS, self.variables / VARIABLES]
            if min(shares) >= scale:
                return
            kinds = [
                [lambda: self.add(3), lambda: self.add(2), lambda: self.add(2)],
                [self.join, self.join, self.add_constant, lambda: self.add(2)],
                [self.load, self.add_constant],
            ]
            self.random.choice(kinds[shares.index(min(shares))])()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    problem = Problem(options.seed)
    problem.grow(options.scale)
    functors = {"int4": 0, "basic": 1, "ptr": 1, "cons": 2}
    header = [
        f"; {problem.clauses} clauses, {len(problem.atoms)} atoms, {problem.variables} variables",
        "(set-logic QF_TREE)",
        "(set-info :status sat)",
        *(f"(declare-functor {name} {arity})" for name, arity in functors.items()),
    ]
    sys.stdout.writelines(f"{line}\n" for line in [*header, *problem.lines, "(check-sat)"])


if __name__ == "__main__":
    main()
