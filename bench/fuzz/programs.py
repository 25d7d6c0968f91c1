"""Scripts shaped like the programs that people run backwards, which random terms rarely are.

A program of a few kinds of step runs on unknowns and on a secret, and parts of the two results are
compared. Now and then a constant is off, so that some problems have no solution. A wide problem
names its secret as a `:witness`: peers cannot solve it, but they can try that.
"""

from random import Random

from terms import word

STYLES = [
    ["xorshift", "rotate", "xor", "checksum"],
    ["affine", "affine", "add"],
    ["xorshift", "affine", "rotate", "add", "xor", "feistel"],
    ["affine", "xor", "table", "add"],
    ["affine", "add", "product", "mask"],
    ["affine", "add", "remainder"],
]

# Each pair is equal for all a and b.
IDENTITIES = [
    ("(bvadd {a} {b})", "(bvadd (bvxor {a} {b}) (bvmul {two} (bvand {a} {b})))"),
    ("(bvadd {a} {b})", "(bvadd (bvor {a} {b}) (bvand {a} {b}))"),
    ("(bvsub {a} {b})", "(bvsub (bvand {a} (bvnot {b})) (bvand (bvnot {a}) {b}))"),
    ("(bvxor {a} {b})", "(bvsub (bvor {a} {b}) (bvand {a} {b}))"),
    ("(bvor {a} {b})", "(bvadd (bvand {a} (bvnot {b})) {b})"),
    ("(bvand {a} {b})", "(bvsub (bvor (bvnot {a}) {b}) (bvnot {a}))"),
    ("(bvmul {a} (bvnot {b}))", "(bvsub (bvneg {a}) (bvmul {b} {a}))"),
]
SWAPS = [("bvor", "bvxor"), ("bvand", "bvor"), ("bvadd", "bvsub"), ("bvnot", "bvneg")]


class Program:
    """Writes one script."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.width = random.choice([4, 5, 6, 8, 16, 32, 32, 64])
        self.sort = word(self.width)
        self.unknowns = [f"x{number}" for number in range(random.randint(1, 3))]
        self.secrets = [random.getrandbits(self.width) for _ in self.unknowns]
        self.commands = [f"(declare-const {name} {self.sort})" for name in self.unknowns]

    def script(self) -> list[str]:
        if self.random.random() < 0.25:
            self.identity()
        else:
            self.inversion()
        if self.width * len(self.unknowns) > 12:
            pairs = zip(self.unknowns, map(self.constant, self.secrets), strict=True)
            pins = " ".join(f"(= {name} {value})" for name, value in pairs)
            self.commands.append(f"(set-info :witness ({pins}))")
        shown = " ".join(self.unknowns)
        return [*self.commands, "(check-sat-assuming ())", f"(get-value ({shown}))"]

    def constant(self, value: int) -> str:
        return f"(_ bv{value % (1 << self.width)} {self.width})"

    def any_constant(self) -> str:
        return self.constant(self.random.getrandbits(self.random.choice([3, self.width])))

    def define(self, term: str) -> str:
        name = f"d{len(self.commands)}"
        self.commands.append(f"(define-fun {name} () {self.sort} {term})")
        return name

    def step(self, kind: str) -> str:
        """A new value for `{a}`, which may use `{b}`."""
        distance = self.random.randrange(1, self.width)
        shift = f"({self.random.choice(['bvshl', 'bvlshr'])} {{a}} {self.constant(distance)})"
        one, first, second = self.constant(1), self.any_constant(), self.any_constant()
        low_bit = "(= ((_ extract 0 0) {a}) #b1)"
        match kind:
            case "xorshift":
                return f"(bvxor {{a}} {shift})"
            case "rotate":
                return f"((_ rotate_left {distance}) {{a}})"
            case "checksum":
                return f"(bvxor (bvlshr {{a}} {one}) (ite {low_bit} {first} {self.constant(0)}))"
            case "affine":
                factor = self.random.choice([first, f"(bvor {first} {one})"])
                return f"(bvadd (bvmul {{a}} {factor}) {second})"
            case "feistel":
                return f"(bvadd {{a}} (bvxor (bvadd {{b}} {first}) (bvlshr {{b}} {one})))"
            case "remainder":
                return f"(bvurem {{a}} {first})"
            case "table":
                table = f"((as const (Array {word(3)} {self.sort})) {first})"
                for index in range(7):
                    table = f"(store {table} (_ bv{index} 3) {self.any_constant()})"
                return f"(bvxor (bvlshr {{a}} {one}) (select {table} ((_ extract 2 0) {{b}})))"
        operator = {"xor": "bvxor", "add": "bvadd", "product": "bvmul", "mask": "bvand"}[kind]
        return f"({operator} {{a}} {{b}})"

    def inversion(self) -> None:
        random, style = self.random, self.random.choice(STYLES)
        self.bound_unknowns()
        symbolic, concrete = list(self.unknowns), [self.constant(it) for it in self.secrets]
        results = []
        for _ in range(random.randint(2, 10)):
            step = self.step(random.choice(style))
            target, source = random.randrange(len(symbolic)), random.randrange(len(symbolic))
            for state in (symbolic, concrete):
                state[target] = self.define(step.format(a=state[target], b=state[source]))
            results.append((symbolic[target], concrete[target]))
        for found, wanted in results[-random.randint(1, 4) :]:
            if random.random() < 0.15:
                wanted = f"(bvxor {wanted} {self.constant(1 << random.randrange(self.width))})"
            cut, top = random.randrange(self.width), self.width - 1
            part = "(_ extract {} {})".format(
                *random.choice([(top, 0)] * 3 + [(top, cut), (cut, 0)])
            )
            relation = random.choice(["="] * 8 + ["bvule", "bvsge"])
            self.commands.append(f"(assert ({relation} ({part} {found}) ({part} {wanted})))")

    def bound_unknowns(self) -> None:
        """Keeps some unknowns near their secrets, which lie at the very edge now and then."""
        if self.random.random() < 0.5:
            return
        if self.random.random() < 0.5:
            self.secrets = [secret % 127 for secret in self.secrets]
        for name, secret in zip(self.unknowns, self.secrets, strict=True):
            below, above = (self.random.choice([0, 1, 9, 40]) for _ in range(2))
            order = self.random.choice(["bvule", "bvule", "bvsle"])
            least, most = self.constant(max(secret - below, 0)), self.constant(secret + above)
            self.commands.append(f"(assert (and ({order} {least} {name}) ({order} {name} {most})))")

    def identity(self) -> None:
        random = self.random
        pairs = [(name, name) for name in [*self.unknowns * 2, self.any_constant()]]
        for _ in range(random.randint(1, 5)):
            plain, obscure = random.choice(IDENTITIES)
            if random.random() < 0.15:
                obscure = obscure.replace(*random.choice(SWAPS), 1)
            a, b = pairs[-1], random.choice(pairs)
            left = self.define(plain.format(a=a[0], b=b[0]))
            pairs.append((left, self.define(obscure.format(a=a[1], b=b[1], two=self.constant(2)))))
        self.commands.append("(assert (distinct {} {}))".format(*pairs[-1]))
