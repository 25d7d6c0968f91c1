"""Random terms of a given sort.

Rewrite rules fire on repeated subterms and on special constants, so both are made often.
"""

from collections import defaultdict
from collections.abc import Callable
from copy import copy
from random import Random

BOOL, REAL, TREE, FREE, MODE = "Bool", "Real", "Tree", "U", "RoundingMode"

CHEAP = [
    "bvand",
    "bvor",
    "bvxor",
    "bvadd",
    "bvadd",
    "bvsub",
    "bvshl",
    "bvlshr",
    "bvashr",
    "bvnand",
    "bvnor",
    "bvxnor",
]
COSTLY = ["bvmul", "bvmul", "bvmul", "bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod"]
ORDERS = ["bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge"]
OVERFLOWS = ["bvuaddo", "bvsaddo", "bvusubo", "bvssubo", "bvumulo", "bvsmulo", "bvsdivo"]
CLASSES = ["isNormal", "isSubnormal", "isZero", "isInfinite", "isNaN", "isNegative", "isPositive"]
# Wider products and quotients of two unknowns take every solver too long.
NARROW = 8


def word(width: int) -> str:
    return f"(_ BitVec {width})"


def indices(sort: str) -> list[int]:
    """The width of a word, or the two sizes of a float format."""
    return [int(index) for index in sort[:-1].split()[2:]]


class Terms:
    """Makes terms over the symbols in scope."""

    def __init__(self, random: Random, sorts: list[str]) -> None:
        self.random = random
        self.sorts = sorts
        self.words = [sort for sort in sorts if sort.startswith("(_ B")]
        self.floats = [sort for sort in sorts if sort.startswith("(_ F")]
        self.arrays: dict[str, tuple[str, str]] = {}
        self.has_constant_arrays = False
        self.names: defaultdict[str, list[str]] = defaultdict(list)
        self.functions: defaultdict[str, list[tuple[str, list[str]]]] = defaultdict(list)
        self.earlier: defaultdict[str, list[str]] = defaultdict(list)

    def copy(self) -> "Terms":
        """The present scope, to return to."""
        saved = copy(self)
        saved.names = defaultdict(list, {sort: list(it) for sort, it in self.names.items()})
        saved.earlier = defaultdict(list, {sort: list(it) for sort, it in self.earlier.items()})
        return saved

    def make(self, sort: str, depth: int) -> str:
        luck = self.random.random()
        if luck < 0.15 and self.earlier[sort]:
            return self.random.choice(self.earlier[sort][-4:])
        if depth <= 0 or luck < 0.22:
            return self.leaf(sort, depth)
        term = self.compound(sort, lambda of: self.make(of, depth - 1))
        if len(term) < 200:
            self.earlier[sort].append(term)
        return term

    def leaf(self, sort: str, depth: int) -> str:
        names = self.names[sort]
        if names and (sort in (TREE, FREE) or sort in self.arrays or self.random.random() < 0.7):
            return self.random.choice(names)
        if sort == BOOL and depth > -2:
            return self.atom(lambda of: self.leaf(of, -2))
        if sort.startswith("(_ B") and self.words and self.random.random() < 0.5:
            source = self.random.choice(self.words)
            if self.names[source]:
                return self.resized(self.random.choice(self.names[source]), source, sort)
        return self.constant(sort)

    def constant(self, sort: str) -> str:
        pick = self.random.choice
        if sort == BOOL:
            return pick(["true", "false"])
        if sort == MODE:
            return pick(["RNE", "RNA", "RTP", "RTN", "RTZ"])
        if sort == REAL:
            size = pick(["0.0", "1.0", "1.0", "2.0", "3.0", "0.5", "(/ 7.0 3.0)", f"{2**62}.0"])
            return pick([size, size, f"(- {size})"])
        if sort.startswith("(_ F"):
            exponent, significand = indices(sort)
            fields = [self.constant(word(width)) for width in (1, exponent, significand - 1)]
            return f"(fp {' '.join(fields)})"
        (width,) = indices(sort)
        power = 1 << self.random.randrange(width)
        special = [0, 1, -1, 2, 3, width, 1 << width - 1, power, power - 1, -power]
        value = pick(special) if self.random.random() < 0.7 else self.random.getrandbits(width)
        return f"(_ bv{value % (1 << width)} {width})"

    def compound(self, sort: str, sub: Callable[[str], str]) -> str:
        luck = self.random.random()
        if luck < 0.3 and self.functions[sort]:
            name, parameters = self.random.choice(self.functions[sort])
            return f"({name} {' '.join(map(sub, parameters))})"
        if luck > 0.88 or sort in (FREE, MODE):
            return f"(ite {sub(BOOL)} {sub(sort)} {sub(sort)})"
        if sort == BOOL:
            return self.formula(sub)
        if sort in self.arrays:
            index, element = self.arrays[sort]
            if self.has_constant_arrays and luck > 0.75 and element.startswith("(_"):
                return f"((as const {sort}) {self.constant(element)})"
            return f"(store {sub(sort)} {sub(index)} {sub(element)})"
        if sort == TREE:
            return self.tree(sub)
        if sort == REAL:
            return self.real(sub)
        return self.floating(sort, sub) if sort.startswith("(_ F") else self.bit_vector(sort, sub)

    def formula(self, sub: Callable[[str], str]) -> str:
        operator = self.random.choice(["", "", "", "", "", "not", "and", "or", "or", "xor", "=>"])
        if not operator:
            return self.atom(sub)
        count = 1 if operator == "not" else self.random.choice([2, 2, 3])
        return f"({operator} {' '.join(sub(BOOL) for _ in range(count))})"

    def atom(self, sub: Callable[[str], str]) -> str:
        pick = self.random.choice
        sort = pick(self.sorts)
        operator = pick(["=", "=", "distinct"])
        if self.random.random() < 0.1:
            return f"({operator} {sub(sort)} {sub(sort)} {sub(sort)})"
        if sort in self.words:
            overflows = OVERFLOWS if indices(sort)[0] <= NARROW else OVERFLOWS[:4]
            operator = pick([operator] * 4 + [pick(ORDERS)] * 3 + [pick(overflows)])
        elif sort in self.floats:
            if self.random.random() < 0.3:
                return f"(fp.{pick(CLASSES)} {sub(sort)})"
            operator = pick([operator, "fp.eq", "fp.lt", "fp.leq", "fp.gt", "fp.geq"])
        elif sort == REAL:
            operator = pick([operator, operator, "<", "<=", ">", ">="])
        return f"({operator} {sub(sort)} {sub(sort)})"

    def resized(self, term: str, source: str, sort: str) -> str:
        (old,), (new,) = indices(source), indices(sort)
        if old < new:
            return f"((_ {self.random.choice(['zero', 'sign'])}_extend {new - old}) {term})"
        low = self.random.choice([0, old - new, self.random.randint(0, old - new)])
        return f"((_ extract {low + new - 1} {low}) {term})"

    def bit_vector(self, sort: str, sub: Callable[[str], str]) -> str:
        pick, kind = self.random.choice, self.random.randrange(20)
        (width,) = indices(sort)
        if kind < 3:
            source = pick([*self.words, word(self.random.randint(1, min(2 * width, width + 8)))])
            return self.resized(sub(source), source, sort)
        if kind < 5 and width > 1:
            high = pick([1, width // 2, self.random.randrange(1, width)])
            if width % high == 0 and self.random.random() < 0.2:
                return f"((_ repeat {width // high}) {sub(word(high))})"
            return f"(concat {sub(word(high))} {sub(word(width - high))})"
        if kind < 5:
            source = pick(self.words)
            return f"(bvcomp {sub(source)} {sub(source)})"
        if kind < 7:
            return f"({pick(['bvnot', 'bvneg'])} {sub(sort)})"
        if kind < 8:
            distance = self.random.randint(0, width + 1)
            return f"((_ rotate_{pick(['left', 'right'])} {distance}) {sub(sort)})"
        if kind < 12 and self.floats:
            return f"((_ fp.to_{pick('su')}bv {width}) {sub(MODE)} {sub(pick(self.floats))})"
        if kind < 16:
            return f"({pick(CHEAP)} {sub(sort)} {sub(sort)})"
        if width <= NARROW:
            return f"({pick(COSTLY)} {sub(sort)} {sub(sort)})"
        factor = pick([0, 1, 3, 5, 1 << self.random.randrange(width)])
        return f"({pick(COSTLY)} {sub(sort)} (_ bv{factor} {width}))"

    def floating(self, sort: str, sub: Callable[[str], str]) -> str:
        pick, kind = self.random.choice, self.random.randrange(16)
        exponent, significand = indices(sort)
        convert = f"(_ to_fp {exponent} {significand})"
        if kind < 5:
            operator = pick(["add", "add", "sub", "mul", "div"])
            return f"(fp.{operator} {sub(MODE)} {sub(sort)} {sub(sort)})"
        if kind < 8:
            return f"(fp.{pick(['abs', 'neg'])} {sub(sort)})"
        if kind < 10:
            return f"(fp.{pick(['min', 'max'] * 4 + ['rem'])} {sub(sort)} {sub(sort)})"
        if kind < 11:
            return f"(fp.{pick(['sqrt', 'roundToIntegral'])} {sub(MODE)} {sub(sort)})"
        if kind < 12 and self.random.random() < 0.4:
            return f"(fp.fma {sub(MODE)} {sub(sort)} {sub(sort)} {sub(sort)})"
        if kind < 13:
            return f"({convert} {sub(word(exponent + significand))})"
        if kind < 14:
            return f"({convert} {self.constant(MODE)} {pick(['0.1', '1.5', '3.0', '70000.0'])})"
        source = pick(self.words + self.floats)
        if source in self.words and self.random.random() < 0.5:
            convert = convert.replace("to_fp", "to_fp_unsigned")
        return f"({convert} {sub(MODE)} {sub(source)})"

    def real(self, sub: Callable[[str], str]) -> str:
        kind = self.random.randrange(7)
        if kind < 2:
            return f"(* {self.constant(REAL)} {sub(REAL)})"
        if kind < 3:
            return self.random.choice(["(- {})", "(/ {} 3.0)"]).format(sub(REAL))
        operands = " ".join(sub(REAL) for _ in range(self.random.choice([2, 2, 3])))
        return f"({self.random.choice('++-')} {operands})"

    def tree(self, sub: Callable[[str], str]) -> str:
        kind = self.random.randrange(8)
        if kind < 2:
            return self.random.choice(["nil", "nil", "(mu a (wrap a))", "(mu a (cons nil a))"])
        return f"(wrap {sub(TREE)})" if kind < 5 else f"(cons {sub(TREE)} {sub(TREE)})"
