"""Times building the terms of 80 rounds of SHA-1, beside z3py, and importing the package.

Run it in an environment that has both `backsolve` and `z3-solver`.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import z3

import backsolve
import backsolve.z3


def compress(w: list[Any]) -> Any:
    def rotate(x: Any, n: int) -> Any:
        return ((x << n) | ((x >> (32 - n)) & ((1 << n) - 1))) & 0xFFFFFFFF

    a, b, c, d, e = 0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0
    for i in range(16, 80):
        w.append(rotate(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 1))
    for i in range(80):
        if i < 20:
            f, k = d ^ (b & (c ^ d)), 0x5A827999
        elif 40 <= i < 60:
            f, k = (b & c) | (b & d) | (c & d), 0x8F1BBCDC
        else:
            f, k = b ^ c ^ d, 0x6ED9EBA1 if i < 40 else 0xCA62C1D6
        a, b, c, d, e = (w[i] + rotate(a, 5) + f + e + k) & 0xFFFFFFFF, a, rotate(b, 30), c, d
    return a


def milliseconds(make_word: Callable[[str], object]) -> float:
    """The least CPU time of 20 runs, freeing the terms included."""
    times = []
    for _ in range(20):
        start = time.process_time()
        compress([make_word(f"w{i}") for i in range(16)])
        times.append(time.process_time() - start)
    return 1000 * min(times)


def import_milliseconds() -> float:
    script = (
        "import time; t = time.process_time(); import backsolve; print(time.process_time() - t)"
    )
    return 1000 * min(
        float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(9)
    )


def main() -> None:
    reference = milliseconds(lambda name: z3.BitVec(name, 32))
    print(f"z3py {z3.get_version_string():18} {reference:6.2f} ms")
    for label, make_word in {
        "backsolve.unsigned": lambda name: backsolve.unsigned(name, 32),
        "backsolve.integer": lambda name: backsolve.integer(name, 0, 2**32 - 1),
        "backsolve.z3.BitVec": lambda name: backsolve.z3.BitVec(name, 32),
    }.items():
        taken = milliseconds(make_word)
        print(f"{label:23} {taken:6.2f} ms  {reference / taken:.0f} times as fast")
    print(f"{'import backsolve':23} {import_milliseconds():6.2f} ms")


if __name__ == "__main__":
    main()
