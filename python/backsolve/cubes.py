"""Cube and conquer on any `concurrent.futures` executor: threads, processes, or a Dask cluster.

The problem is split here, and each cube is one task. Where and when tasks run, and what happens
when a worker dies, is the executor's business. Workers need `backsolve` installed.
"""

from __future__ import annotations

import os
import time
import zlib
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing
from dataclasses import dataclass
from itertools import islice

from . import _native
from ._errors import Undecided
from ._formats import Cnf
from ._model import Model

__all__ = ["Progress", "conquer"]

# Each task carries the problem, so only so many are handed out at once.
WINDOW = 512


@dataclass(frozen=True)
class Progress:
    """How far the work has come, earlier runs on the same checkpoint included.

    `estimated_seconds` is what one worker would need for all cubes, if those so far are typical.
    """

    cubes: int
    refuted: int
    estimated_seconds: float | None


def conquer(
    cnf: Cnf,
    executor: Executor,
    *,
    cubes: int = 1024,
    sat: str = "auto",
    seed: int = 0,
    timeout: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Model | None:
    """The first model that some cube has, checked here; None if all cubes are refuted.

    Raises `Undecided` after `timeout` seconds. Tasks that have not started are then cancelled, as
    after a model; those that have started run to their end or to the time limit. `checkpoint`
    records each refuted cube, and a later call goes on from it.
    """
    output, _ = search(str(cnf), executor, cubes, sat, seed, timeout, checkpoint, progress)
    return None if output is None else cnf.model(output)


def solve_cube(
    packed: bytes, cube: list[int], sat: str, seed: int, timeout: float | None
) -> tuple[bytes | None, int, float]:
    """One task: the solver's output if there is a model, its conflicts, and its seconds."""
    started = time.monotonic()
    output, conflicts = _native.solve_cube(zlib.decompress(packed), cube, sat, seed, timeout)
    return output, conflicts, time.monotonic() - started


def search(
    dimacs: str,
    executor: Executor,
    cubes: int,
    sat: str,
    seed: int,
    timeout: float | None,
    checkpoint: str | os.PathLike[str] | None,
    progress: Callable[[Progress], object] | None,
) -> tuple[bytes | None, int]:
    """The solver's output for the first cube that has a model, and the conflicts of all."""
    if cubes < 1:
        raise ValueError("the number of cubes must be at least 1")
    started, problem = time.monotonic(), dimacs.encode()
    packed, conflicts = zlib.compress(problem, 1), 0
    pending: dict[Future[tuple[bytes | None, int, float]], int] = {}

    def time_left() -> float | None:
        return None if timeout is None else max(0.0, started + timeout - time.monotonic())

    with closing(_native.Cubes(problem, cubes, seed, checkpoint, timeout)) as ledger:
        waiting = iter(ledger.unrefuted())
        try:
            while True:
                for index, cube in islice(waiting, WINDOW - len(pending)):
                    task = executor.submit(solve_cube, packed, cube, sat, seed, time_left())
                    pending[task] = index
                if progress is not None:
                    progress(Progress(*ledger.progress()))
                if not pending:
                    return None, conflicts
                done, _ = wait(pending, time_left(), FIRST_COMPLETED)
                if not done:
                    raise Undecided("timeout")
                # A task that failed must not hide what the others found.
                for task in sorted(done, key=lambda task: task.exception() is not None):
                    output, spent, seconds = task.result()
                    conflicts += spent
                    if output is not None:
                        return output, conflicts
                    ledger.record(pending.pop(task), seconds)
        finally:
            for task in pending:
                task.cancel()
