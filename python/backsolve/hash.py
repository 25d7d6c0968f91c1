"""Preimages and collisions of round-reduced hash functions.

>>> import backsolve.hash
>>> found = backsolve.hash.Attack("sha1", rounds=10, length=64, pattern="00001111").run()
>>> backsolve.hash.digest("sha1", found.message, rounds=10)[0]
15
"""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Literal

from . import _native
from .cubes import Progress, search

__all__ = ["FUNCTIONS", "Attack", "Found", "digest"]

FUNCTIONS: tuple[str, ...] = tuple(_native.hash_functions())


def digest(
    function: str,
    message: bytes,
    *,
    rounds: int | None = None,
    length: int | None = None,
    compression: bool = False,
) -> bytes:
    """The digest of `message`, or of its `length` bits, after the first `rounds` rounds."""
    message = memoryview(message).tobytes()
    bits = 8 * len(message) if length is None else length
    return _native.hash_digest(function, message, bits, rounds, compression)


@dataclass(frozen=True)
class Found:
    """A message that was hashed again and matches. In a collision, the reference is the other."""

    message: bytes
    digest: bytes
    reference_message: bytes | None
    reference_digest: bytes | None
    variables: int
    clauses: int
    conflicts: int
    seconds: float


class Attack:
    """A question about a hash function, and how to answer it.

    The settings are the flags of `backsolve hash`: rounds, length, compression, pattern, bits,
    digest, reference, fix, prefix, charset, solver, encoding, minimize, order, seed, timeout,
    threads, cubes and checkpoint. `digest` and `reference` are bytes or hex. A wrong setting raises
    `ValueError` when the attack is used.
    """

    def __init__(
        self,
        function: str,
        goal: Literal["preimage", "second-preimage", "collision"] = "preimage",
        **settings: Any,
    ) -> None:
        if "estimate" in settings:
            raise ValueError("for an estimate, run on an executor and read the progress")
        given = {name: plain(name, value) for name, value in settings.items() if value is not None}
        self._settings = {"function": function, "goal": goal, **given}

    def run(self) -> Found | None:
        """None if there is no such message. Raises `backsolve.Undecided` on a limit."""
        started = time.monotonic()
        return found(_native.hash_attack(json.dumps(self._settings)), started)

    def conquer(
        self, executor: Executor, *, progress: Callable[[Progress], object] | None = None
    ) -> Found | None:
        """Like `run`, with the cubes handed to an executor. See `backsolve.cubes.conquer`."""
        started, setting = time.monotonic(), self._settings.get
        output, conflicts = search(
            self.to_dimacs(),
            executor,
            setting("cubes", 1024),
            setting("solver", "auto"),
            setting("seed", 0),
            setting("timeout"),
            setting("checkpoint"),
            progress,
        )
        if output is None:
            return None
        return found(_native.hash_answer(json.dumps(self._settings), output), started, conflicts)

    def to_dimacs(self) -> str:
        """The instance as clauses."""
        return _native.hash_instance(json.dumps(self._settings), False)

    def to_smtlib(self) -> str:
        """The instance as a script over the bytes `message_0`, `message_1` and so on."""
        return _native.hash_instance(json.dumps(self._settings), True)

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._settings.items())
        return f"Attack({settings})"


def plain(name: str, value: Any) -> Any:
    if isinstance(value, bytes | bytearray):
        return value.hex() if name in ("digest", "reference") else value.decode()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def found(answer: Any, started: float, more_conflicts: int = 0) -> Found | None:
    if answer is None:
        return None
    (message, digest, other, other_digest), (variables, clauses, conflicts) = answer
    effort = (variables, clauses, conflicts + more_conflicts, time.monotonic() - started)
    return Found(message, digest, other, other_digest, *effort)
