#!/usr/bin/env python3
"""Check that each script in a folder gets the answers that its ANSWERS.tsv lists.

A line of ANSWERS.tsv is a path, a tab, and the answers to that script's checks.
"""

import argparse
import subprocess
import sys
from pathlib import Path


def answers(command: list[str], timeout: float) -> list[str]:
    """The answers that a run gives, followed by anything that went wrong."""
    try:
        run = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=timeout, check=False
        )
    except subprocess.TimeoutExpired:
        return ["timeout"]
    found = [line for line in run.stdout.splitlines() if line in ("sat", "unsat", "unknown")]
    if run.returncode not in (0, 1):
        found.append(f"status {run.returncode}: {run.stderr.strip()[:200]}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", default="target/release/backsolve")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each script")
    parser.add_argument("folder", type=Path)
    parser.add_argument("flags", nargs=argparse.REMAINDER, help="passed on to the solver")
    arguments = parser.parse_args()

    rows = (arguments.folder / "ANSWERS.tsv").read_text(encoding="utf-8").splitlines()
    failures = 0
    for row in rows:
        name, expected = row.split("\t")
        command = [arguments.solver, *arguments.flags, str(arguments.folder / name)]
        found = answers(command, arguments.timeout)
        if found != expected.split():
            failures += 1
            print(f"{name}: expected {expected}, found {' '.join(found)}", flush=True)
    print(f"{len(rows) - failures} of {len(rows)} scripts conform")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
