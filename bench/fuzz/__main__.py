"""Differential fuzzing: run random scripts, and have a peer audit every reply.

Without --peer, the solver audits itself with simplification off and another SAT solver.
A failing script is shrunk and saved, with its flags in a comment.
"""

import argparse
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from audit import Audit
from scripts import LOGICS, flags, generate
from shrink import shrink

Script = list[str]

PREAMBLE = ["(set-option :print-success true)", "(set-option :produce-unsat-cores true)"]
SHRINKING_SECONDS = 20
PLAIN = ["--no-simplify", "--flatten=eager", "--sat=cadical", "--theory-mode=lazy", "--timeout=2"]


def execute(command: list[str], lines: list[str]) -> tuple[list[str], str]:
    """A solver's replies to a file of these lines, and its last words."""
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
        file.write("\n".join(lines))
        file.flush()
        try:
            limit = 10 + len(lines) / 50
            run = subprocess.run(
                [*command, file.name], capture_output=True, timeout=limit, check=False
            )
        except subprocess.TimeoutExpired as expired:
            return (expired.stdout or b"").decode().splitlines(), "it hangs"
    return run.stdout.decode().splitlines(), " ".join(run.stderr.decode().split("\n")[:3])


@dataclass
class Trial:
    """One solver with its flags, and the peer that audits it."""

    solver: list[str]
    peer: list[str]
    counts: Counter[str] = field(default_factory=Counter)

    def faults(self, scripts: list[Script]) -> dict[int, str]:
        """What is wrong, by the position of the script. All of them share one process."""
        lines = [line for script in scripts for line in (*PREAMBLE, *script, "(reset)")]
        replies, last_words = execute(self.solver, lines)
        faults, audits, start = {}, {}, 0
        for position, script in enumerate(scripts):
            own = replies[start + len(PREAMBLE) :][: len(script)]
            start += len(PREAMBLE) + len(script) + 1
            if start > len(replies):
                faults[position] = f"crash: {last_words}"
                break
            self.counts.update(
                ["scripts", *(it for it in own if it in ("sat", "unsat", "unknown"))]
            )
            errors = [it for it in own if it.startswith("(error") and "not available" not in it]
            if errors:
                faults[position] = errors[0].partition(": ")[2]
            else:
                audits[position] = Audit(script, own)
        return faults | self.disagreements(audits)

    def disagreements(self, audits: dict[int, Audit]) -> dict[int, str]:
        lines = [command for audit in audits.values() for command in audit.commands]
        replies = iter(execute(self.peer, ["(set-logic ALL)", *lines])[0])
        faults: dict[int, str] = {}
        for position, audit in audits.items():
            for what, expected in audit.claims:
                reply = next(replies, "")
                if reply not in ("sat", "unsat", "unknown"):
                    # A peer that rejects a script loses its place, so the rest start afresh.
                    self.counts["scripts that the peer rejected"] += 1
                    rest = {later: it for later, it in audits.items() if later > position}
                    return faults | (self.disagreements(rest) if rest else {})
                self.counts["claims left open" if reply == "unknown" else "claims checked"] += 1
                if reply not in (expected, "unknown"):
                    faults.setdefault(position, f"wrong {what}: the peer says {reply}")
        return faults


def kind(fault: str) -> str:
    return re.sub(r"\d+", "", fault)


def save(trial: Trial, script: Script, fault: str, path: Path) -> None:
    quiet, end = Trial(trial.solver, trial.peer), time.monotonic() + SHRINKING_SECONDS

    def still_fails(candidate: Script) -> bool:
        return time.monotonic() < end and kind(quiet.faults([candidate]).get(0, "")) == kind(fault)

    header = [f"; {fault}", f"; {shlex.join(trial.solver[1:])}", PREAMBLE[1]]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*header, *shrink(script, still_fails), ""]), encoding="utf-8")
    print(f"{path}: {fault}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/fuzz", description=__doc__)
    parser.add_argument("--solver", default="target/release/backsolve")
    parser.add_argument("--peer", type=shlex.split, help="a command that takes a file, as `z3`")
    parser.add_argument("--logics", nargs="+", choices=LOGICS, default=list(LOGICS))
    parser.add_argument("--scripts", type=int, default=2800, help="how many to run")
    parser.add_argument("--batch", type=int, default=50, help="how many share a process")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--timeout", default="1", help="seconds for each of our checks")
    parser.add_argument("--max-failures", type=int, default=3)
    parser.add_argument("--failures", type=Path, default=Path("target/fuzz"), metavar="FOLDER")
    arguments = parser.parse_args()

    counts: Counter[str] = Counter()
    with suppress(KeyboardInterrupt):
        fuzz(arguments, counts)
    print(", ".join(f"{count} {what}" for what, count in counts.items()))
    return 1 if counts["failures"] or not counts["claims checked"] else 0


def fuzz(arguments: argparse.Namespace, counts: Counter[str]) -> None:
    for batch in range(arguments.scripts // arguments.batch):
        random = Random(f"{arguments.seed} {batch}")
        logic = arguments.logics[batch % len(arguments.logics)]
        solver = [arguments.solver, f"--timeout={arguments.timeout}", *flags(random)]
        # No peer has rational trees.
        peer = arguments.peer if "trees" not in LOGICS[logic] else None
        trial = Trial(solver, peer or [arguments.solver, *PLAIN], counts)
        scripts = [generate(random, logic) for _ in range(arguments.batch)]
        # A core that a time limit left larger than need be is no fault, so suspects get longer.
        patient = Trial([*solver, "--timeout=9"], trial.peer)
        for position, suspicion in sorted(trial.faults(scripts).items()):
            is_sure = "minimality" not in suspicion
            if is_sure or patient.faults([scripts[position]]):
                counts["failures"] += 1
                path = arguments.failures / f"{logic}-{arguments.seed}-{batch}.smt2"
                save(trial if is_sure else patient, scripts[position], suspicion, path)
                break
        if counts["failures"] >= arguments.max_failures:
            break


if __name__ == "__main__":
    sys.exit(main())
