"""Turns a script and our replies into checks for a peer, each with the answer that we imply.

The peer must find our values satisfiable, our cores unsatisfiable and minimal, and nothing better
than our optimum.
"""

from dataclasses import dataclass, field

from syntax import items


@dataclass
class Scope:
    names: list[str] = field(default_factory=list)
    objective: list[str] = field(default_factory=list)
    penalties: list[str] = field(default_factory=list)


class Audit:
    def __init__(self, script: list[str], replies: list[str]) -> None:
        self.commands = ["(push 1)"]
        self.claims: list[tuple[str, str]] = []
        """For each check in `commands`: what we claimed, and the answer that would confirm it."""
        self.scopes = [Scope()]
        self.assumed: list[str] = []
        self.witness: list[str] = []
        self.answer = ""
        for position, (command, reply) in enumerate(zip(script, replies, strict=True)):
            has_values = "".join(script[position + 1 : position + 2]).startswith("(get-value")
            if not reply.startswith("(error"):
                self.follow(command, reply, has_values)
        self.commands.append(f"(pop {len(self.scopes)})")

    def claim(self, what: str, answer: str, assumed: list[str]) -> None:
        listed = " ".join(assumed)
        self.commands.append(f"(check-sat-assuming ({listed}))" if assumed else "(check-sat)")
        self.claims.append((what, answer))

    def follow(self, command: str, reply: str, has_values: bool) -> None:
        name, _, rest = command[1:-1].partition(" ")
        scope = self.scopes[-1]
        if name == "check-sat-assuming":
            self.answer = reply
            self.assumed = [it for outer in self.scopes for it in outer.names] + items(rest)
            if reply == "unsat" or (reply == "sat" and not has_values):
                self.claim(
                    "answer", reply, self.assumed + (self.witness if reply == "unsat" else [])
                )
        elif name == "set-info":
            self.witness = items(items(command)[-1])
        elif name == "get-value":
            self.claim("model", "sat", self.assumed + [f"(= {pair[1:]}" for pair in items(reply)])
        elif name == "get-unsat-core":
            core = items(reply)
            self.claim("core", "unsat", core)
            if core:
                dropped = len(self.commands) % len(core)
                self.claim("minimality", "sat", core[:dropped] + core[dropped + 1 :])
        elif name == "get-objectives":
            if self.answer == "sat":
                self.optimum(scope, items(items(reply)[-1])[-1])
        elif name in ("minimize", "maximize"):
            scope.objective = ["bvult" if name == "minimize" else "bvugt", rest]
        elif name == "assert-soft":
            _, formula, _, weight = items(command)
            scope.penalties.append(f"(ite {formula} #x00 (_ bv{weight} 8))")
        elif name == "assert" and rest.startswith("(! "):
            _, formula, _, label = items(rest)
            self.commands.append(f"(define-fun {label} () Bool {formula})")
            scope.names.append(label)
        else:
            self.commands.append(command)
            if name == "push":
                self.scopes.append(Scope())
            elif name == "pop":
                self.scopes.pop()

    def optimum(self, scope: Scope, value: str) -> None:
        if not value.isdigit() or not (scope.objective or scope.penalties):
            return
        better, term = scope.objective or ["bvult", f"(bvadd #x00 {' '.join(scope.penalties)})"]
        # The width is not known here, so both sides are made wider than any word.
        zeros = "((_ zero_extend 200) {})"
        wide, best = f"((_ extract 199 0) {zeros.format(term)})", f"(_ bv{value} 200)"
        self.claim("optimum", "sat", [*self.assumed, f"(= {wide} {best})"])
        self.claim("optimality", "unsat", [*self.assumed, f"({better} {wide} {best})"])
