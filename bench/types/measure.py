"""Type every binary of a corpus, and print scores and costs as a Markdown table.

Usage: measure.py BACKSOLVE BINARY...     (each stripped, with BINARY.debug beside it)
"""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path
from statistics import mean

from elftools.elf.elffile import ELFFile
from score_types import Scorer, Truth

COLUMNS = {
    "function_recall": "Functions",
    "class_kappa": "Class κ",
    "field_precision": "Field precision",
    "field_recall": "Field recall",
    "field_f1_adjusted": "Adjusted F1",
    "recursive_precision": "Recursive precision",
    "recursive_recall": "Recursive recall",
}


def recover(backsolve: Path, binary: Path, result: Path) -> list[str]:
    """Run the type recovery, and return its CPU seconds and peak megabytes."""
    report = result.with_suffix(".cost")
    timer = ["time", "--format", "%U %S %M", "--output", os.fspath(report)]
    command = [backsolve.resolve(), "types", binary, "--format", "json", "-o", result]
    subprocess.run([*timer, *command], check=True, timeout=600)
    user, system, kilobytes = map(float, report.read_text().split())
    return [f"{user + system:.1f}", f"{kilobytes / 1024:.0f}"]


def print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def percent(score: float | None) -> str:
    return "n/a" if score is None else f"{100 * score:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Score and time the type recovery.")
    parser.add_argument("backsolve", type=Path)
    parser.add_argument("binaries", type=Path, nargs="+")
    args = parser.parse_args()
    header = ["Binary", "CPU s", "Peak MB", *COLUMNS.values()]
    print_row(header)
    print_row(["---"] * len(header))
    known: dict[str, list[float]] = {key: [] for key in COLUMNS}
    for binary in args.binaries:
        with tempfile.TemporaryDirectory() as work:
            result = Path(work) / "result.json"
            costs = recover(args.backsolve, binary, result)
            with Path(f"{binary}.debug").open("rb") as stream:
                truth = Truth(ELFFile(stream))
            scores = Scorer(truth, json.loads(result.read_text())).run()
        print_row([binary.name, *costs, *(percent(scores[key]) for key in COLUMNS)])
        for key, values in known.items():
            if (score := scores[key]) is not None:
                values.append(score)
    means = (percent(mean(values) if values else None) for values in known.values())
    print_row(["Mean", "", "", *means])


if __name__ == "__main__":
    main()
