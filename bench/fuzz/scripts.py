"""Random scripts and options. A script is a list of commands."""

from random import Random

from programs import Program
from terms import BOOL, FREE, MODE, REAL, TREE, Terms, word

# What each family of scripts draws on.
LOGICS = {
    "bv": {"words"},
    "abv": {"words", "arrays"},
    "ufbv": {"words", "functions"},
    "aufbv": {"words", "arrays", "functions", "free"},
    "ax": {"arrays", "free"},
    "uf": {"functions", "free"},
    "fp": {"words", "floats"},
    "abvfp": {"words", "floats", "arrays", "functions"},
    "tinyfp": {"words", "floats"},
    "lra": {"reals"},
    "bvlra": {"words", "reals"},
    "tree": {"trees"},
    "mixed": {"words", "reals", "trees"},
    "programs": {"words"},
}

FLAGS = [
    ["--flatten=eager", "--flatten=incremental"],
    ["--no-simplify"],
    ["--sat=native", "--sat=cadical", "--sat=kissat"],
    ["--theory-mode=lazy"],
    ["--lookahead"],
    ["--threads=2"],
]


def flags(random: Random) -> list[str]:
    chosen = [random.choice(group) for group in FLAGS if random.random() < 0.15]
    return [*chosen, f"--seed={random.randrange(4)}"]


def generate(random: Random, logic: str) -> list[str]:
    return Program(random).script() if logic == "programs" else Writer(random, logic).script()


def base_sorts(random: Random, logic: str) -> list[str]:
    features = LOGICS[logic]
    sorts = []
    if "words" in features:
        widths = [1, 2, 3, 3, 4, 4, 5, 7, 8, 8]
        widths += [16, 32, 33, 64, 130] if logic in ("bv", "abv") else []
        sorts += [word(random.choice(widths)) for _ in range(random.choice([1, 1, 2]))]
    if "floats" in features:
        formats = ["3 3", "3 4", "3 5", "4 4"] if logic == "tinyfp" else ["5 11"]
        sorts += [f"(_ FloatingPoint {random.choice(formats)})" for _ in range(3)]
    optional = {"free": FREE, "reals": REAL, "trees": TREE}
    return sorts + [sort for feature, sort in optional.items() if feature in features]


class Writer:
    """Writes one script."""

    def __init__(self, random: Random, logic: str) -> None:
        self.random = random
        self.features = LOGICS[logic]
        self.commands: list[str] = []
        self.terms = Terms(random, base_sorts(random, logic))
        self.shown: list[str] = []
        self.outer: list[tuple[Terms, list[str]]] = []
        self.names_assertions = random.random() < 0.2

    def script(self) -> list[str]:
        self.signature()
        steps = [self.assertion] * 10 + [self.definition] * 2 + [self.constant]
        if self.random.random() < 0.5:
            steps += [self.push, self.pop, self.check] * 3 + [self.optimise]
        for _ in range(self.random.choice([1, 2, 3, 5, 8, 14, 24])):
            self.random.choice(steps)()
        self.assertion()
        self.check()
        return self.commands

    def signature(self) -> None:
        terms, pick = self.terms, self.random.choice
        plain = list(terms.sorts)
        if FREE in plain:
            self.commands.append(f"(declare-sort {FREE} 0)")
        if TREE in plain:
            self.commands += [f"(declare-functor {it})" for it in ("nil 0", "wrap 1", "cons 2")]
        if "arrays" in self.features:
            index, element = pick(plain), pick(plain)
            array = f"(Array {index} {element})"
            terms.arrays[array] = (index, element)
            terms.functions[element].append(("select", [array, index]))
            terms.has_constant_arrays = self.random.random() < 0.3
            terms.sorts += [array, element] if self.random.random() < 0.6 else []
        if "functions" in self.features:
            for name in "fg":
                parameters = [pick([*plain, *plain, BOOL]) for _ in range(pick([1, 1, 2]))]
                result = pick([*plain, *plain, BOOL])
                self.commands.append(f"(declare-fun {name} ({' '.join(parameters)}) {result})")
                terms.functions[result].append((name, parameters))
        for sort in dict.fromkeys([*plain, *terms.arrays]):
            for _ in range(self.random.randint(1, 4)):
                self.constant(sort)
        for sort in [BOOL, BOOL, MODE] if terms.floats else [BOOL, BOOL]:
            if self.random.random() < 0.4:
                self.constant(sort)

    def constant(self, sort: str = "") -> None:
        sort, name = sort or self.random.choice(self.terms.sorts), f"x{len(self.commands)}"
        self.commands.append(f"(declare-const {name} {sort})")
        self.terms.names[sort].append(name)
        if sort != FREE and sort not in self.terms.arrays:
            self.shown.append(name)

    def term(self, sort: str) -> str:
        return self.terms.make(sort, self.random.choice([1, 2, 2, 3, 3, 4]))

    def definition(self) -> None:
        sort, name = self.random.choice(self.terms.sorts), f"d{len(self.commands)}"
        self.commands.append(f"(define-fun {name} () {sort} {self.term(sort)})")
        self.terms.names[sort].append(name)

    def assertion(self) -> None:
        sort = self.random.choice(self.terms.sorts)
        if self.random.random() < 0.25:
            formula = f"(= {self.terms.leaf(sort, 0)} {self.term(sort)})"
        else:
            formula = self.term(BOOL)
        if self.names_assertions and self.random.random() < 0.7:
            formula = f"(! {formula} :named n{len(self.commands)})"
        self.commands.append(f"(assert {formula})")

    def push(self) -> None:
        self.commands.append("(push 1)")
        self.outer.append((self.terms.copy(), list(self.shown)))

    def pop(self) -> None:
        if self.outer:
            self.commands.append("(pop 1)")
            self.terms, self.shown = self.outer.pop()

    def check(self) -> None:
        assumed = [self.term(BOOL) for _ in range(self.random.choice([0, 0, 0, 1, 3]))]
        self.commands.append(f"(check-sat-assuming ({' '.join(assumed)}))")
        if self.shown:
            self.commands.append(f"(get-value ({' '.join(self.shown)}))")
        if assumed or self.names_assertions:
            self.commands.append("(get-unsat-core)")

    def optimise(self) -> None:
        self.push()
        if self.terms.words and self.random.random() < 0.6:
            direction = self.random.choice(["minimize", "maximize"])
            self.commands.append(f"({direction} {self.term(self.random.choice(self.terms.words))})")
        else:
            for _ in range(self.random.randint(1, 6)):
                weight = self.random.randint(1, 4)
                self.commands.append(f"(assert-soft {self.term(BOOL)} :weight {weight})")
        self.commands += ["(check-sat-assuming ())", "(get-objectives)"]
        self.pop()
