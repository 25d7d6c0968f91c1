import hashlib
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import backsolve as bs
from backsolve.hash import FUNCTIONS, Attack, digest


def test_digests_agree_with_hashlib():
    for name in set(FUNCTIONS) - {"md4", "keccak-256"}:
        assert (
            digest(name, b"abc" * 50) == hashlib.new(name.replace("-", "_"), b"abc" * 50).digest()
        )
    reduced = digest("sha1", bytes.fromhex("0629ea56717ae18a"), rounds=10)
    assert reduced.hex() == "44c79c8b97df9297a4f551b3d14ec9aafe296a32"


def test_a_short_password_is_found_or_ruled_out():
    settings = {"length": 40, "digest": hashlib.md5(b"pin42").digest(), "prefix": b"pin"}
    assert Attack("md5", charset="digits", **settings).run().message == b"pin42"
    assert Attack("md5", charset="lower", **settings).run() is None


def test_a_collision_on_an_executor():
    with ThreadPoolExecutor(2) as executor:
        found = Attack("md4", "collision", rounds=8, length=256, cubes=4).conquer(executor)
    assert found.message != found.reference_message
    assert digest("md4", found.message, rounds=8) == digest(
        "md4", found.reference_message, rounds=8
    )


def test_limits_and_mistakes_raise():
    with pytest.raises(bs.Undecided, match="timeout"):
        Attack("sha256", length=256, timeout=0).run()
    with pytest.raises(ValueError, match="0 to 80"):
        Attack("sha1", rounds=81, length=8).run()
    with pytest.raises(ValueError, match="unknown field `round`"):
        Attack("sha1", round=8, length=8).to_smtlib()


def test_the_manuals_snippets_run():
    manual = (Path(__file__).parents[2] / "docs" / "hashes.md").read_text(encoding="utf-8")
    for snippet in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(snippet, {})
