"""The manual's snippets and the package's own example run."""

import doctest
import re
from pathlib import Path

import backsolve

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_manuals_snippets_run_in_order():
    snippets = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    assert len(snippets) >= 5
    names = {}
    for snippet in snippets:
        exec(snippet, names)


def test_the_docstring_runs():
    failed, attempted = doctest.testmod(backsolve)
    assert attempted
    assert not failed
