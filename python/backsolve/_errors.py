"""The package's own exceptions. Mistakes in a call raise Python's usual ones."""

from __future__ import annotations

# Importing `typing` would take longer than importing this whole package.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._model import Model


class Error(Exception):
    """The solver could not do what was asked."""

    __module__ = "backsolve"


class Unsupported(Error):
    """The problem needs something that the solver does not decide."""

    __module__ = "backsolve"


class Undecided(Error):
    """A limit ended the search, so there may or may not be a solution.

    `reason` is "timeout", "memory", "interrupted" or "incomplete". When the search was for a best
    solution, `best` is the best one found, if any.
    """

    __module__ = "backsolve"

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason
        self.best: Model | None = None
