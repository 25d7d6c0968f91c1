#!/usr/bin/env python3
"""The kinds of workloads.py, written in other ways: variants.py OUT_DIR [SEED]."""

import sys
from functools import reduce
from pathlib import Path
from random import Random

from script import Script, Word
from workloads import Family, obfuscated_sum, password, total, write


def word(s: Script, rng: Random, name: str, width: int) -> Word:
    return s.input(name, width, rng.getrandbits(width))


def crc_entries() -> list[int]:
    def step(value: int, _: int) -> int:
        return value >> 1 ^ (0x82F63B78 if value & 1 else 0)

    return [reduce(step, range(8), byte) for byte in range(256)]


def twister(s: Script, rng: Random, known_bits: int) -> None:
    """The state of the Mersenne Twister from the top bits of its tempered outputs."""
    state = [word(s, rng, f"m{i}", 32) for i in range(624)]
    for i in range(624 * 32 // known_bits + 16):
        y = (state[i] & 0x80000000) | (state[i + 1] & 0x7FFFFFFF)
        y = state[i + 397] ^ (y >> 1) ^ ((y & 1) * 0x9908B0DF)
        state.append(y)
        y ^= y >> 11
        y ^= (y << 7) & 0x9D2C5680
        y ^= (y << 15) & 0xEFC60000
        s.observe((y ^ (y >> 18)) >> (32 - known_bits))


def xorshift_plus(s: Script, rng: Random, outputs: int) -> None:
    """The state of xorshift128+ from the lowest bit of each sum."""
    low, high = word(s, rng, "s0", 64), word(s, rng, "s1", 64)
    for _ in range(outputs):
        mixed = low ^ (low << 23)
        low, high = high, mixed ^ (mixed >> 17) ^ high ^ (high >> 26)
        s.observe((low + high) & 1)


def crc_mask(s: Script, rng: Random, length: int) -> None:
    """A CRC-64 by masks, over hexadecimal digits, whose sum is checked too."""
    chars = s.text_input(bytes(rng.choices(b"0123456789abcdef", k=length)))
    state = s.constant(-1, 64)
    for char in chars:
        c = char.name
        digit, letter = (
            f"(and (bvuge {c} #x{a}) (bvule {c} #x{b}))" for a, b in [(30, 39), (61, 66)]
        )
        s.require(f"(or {digit} {letter})")
        state ^= char.widen(64) << 56
        for _ in range(8):
            state = (state << 1) ^ (state.shift_signed(63) & 0x42F0E1EBA9EA3693)
    s.observe(state)
    s.observe(total(chars) & 15)


def crc_negated(s: Script, rng: Random, length: int) -> None:
    """A CRC-32 by negated bits, over signed characters, with a product as a side constraint."""
    chars = s.text_input(password(rng, length))
    state = s.constant(-1, 32)
    for char in chars:
        state ^= char.widen_signed(32)
        for _ in range(8):
            state = (state >> 1) ^ ((s.constant(0, 32) - (state & 1)) & 0xEDB88320)
    s.observe(~state)
    s.observe(chars[0].widen(16) * chars[-1].widen(16))


def crc_lookup(s: Script, rng: Random, style: int) -> None:
    """A table-driven CRC-32 whose table is a chain of choices, or bytes in memory."""
    lookup = [s.choices, s.memory][style](crc_entries(), 32)
    state = s.constant(-1, 32)
    for char in s.text_input(password(rng, 12)):
        state = lookup((state ^ char.widen(32)) & 0xFF) ^ (state >> 8)
    s.observe(state)


def java_random(s: Script, rng: Random, known_bits: int) -> None:
    """The seed of a 48-bit generator that is scrambled, masked and shifted in 64-bit words."""
    state = (word(s, rng, "seed", 64) ^ 0x5DEECE66D) & (2**48 - 1)
    for _ in range(96 // known_bits):
        state = (state * 0x5DEECE66D + 11) & (2**48 - 1)
        s.observe((state >> (48 - known_bits)).bits(31, 0))


def wide_lcg(s: Script, rng: Random, width: int) -> None:
    """The state of a wide generator from the top quarter of many outputs."""
    state, factor = word(s, rng, "seed", width), rng.getrandbits(width) | 1
    for _ in range(40):
        state = state * factor + 1
        s.observe(state >> (width - width // 4))


def c_rand(s: Script, rng: Random, modulus: int) -> None:
    """The seed of a C library's generator from its outputs modulo a small number."""
    state = word(s, rng, "seed", 32)
    for _ in range(16):
        state = state * 214013 + 2531011
        s.observe((state.shift_signed(16) & 0x7FFF).divide_signed(modulus)[1])


def prime_lcg(s: Script, rng: Random, bits: int) -> None:
    """The state of a generator modulo a prime from the low bytes of its outputs."""
    prime = 2**bits - 1
    state, factor = word(s, rng, "seed", bits).widen(2 * bits + 2), rng.randrange(prime)
    for _ in range(bits // 4):
        state = state * factor % prime
        s.observe(state & 0xFF)


def signed_system(s: Script, rng: Random, equations: int) -> None:
    """Fewer equations than unknowns over the signed bytes of one 24-byte variable."""
    flag = s.input("flag", 192, int.from_bytes(password(rng, 24)))
    chars = [flag.bits(8 * i + 7, 8 * i) for i in range(24)]
    for char in chars:
        s.require(f"(bvsgt {char.name} #x20)")
    for _ in range(equations):
        s.observe(total([char.widen_signed(32) * rng.randrange(-(2**31), 2**31) for char in chars]))


def byte_system(s: Script, rng: Random, length: int) -> None:
    """Equations modulo 256 over substituted bytes, with results that are masked afterwards."""
    lookup = s.table(rng.sample(range(256), 256), 8)
    chars = [lookup(char ^ 0x5A) for char in s.text_input(password(rng, length))]
    for _ in range(length):
        s.observe(lookup(total([char * rng.randrange(256) for char in chars])))


def prime_system(s: Script, rng: Random, length: int) -> None:
    """Equations modulo a prime over the bytes of a flag."""
    chars = [char.widen(32) for char in s.text_input(password(rng, length))]
    for _ in range(length):
        s.observe(total([char * rng.randrange(257) for char in chars]) % 257)


def polynomial_hash(s: Script, rng: Random, length: int) -> None:
    """Text with a given 64-bit sdbm hash."""
    state = s.constant(0, 64)
    for char in s.text_input(password(rng, length)):
        state = char.widen_signed(64) + (state << 6) + (state << 16) - state
    s.observe(state)


def fnv64(s: Script, rng: Random, length: int) -> None:
    """Text with a given 64-bit FNV-1 hash."""
    state = s.constant(0xCBF29CE484222325, 64)
    for char in s.text_input(password(rng, length)):
        state = (state * 0x100000001B3) ^ char.widen(64)
    s.observe(state)


def shift_mixer(s: Script, rng: Random, rounds: int) -> None:
    """The input of Wang's 64-bit mixer, whose products are written as shifts and sums."""
    x = word(s, rng, "x", 64)
    for _ in range(rounds):
        x = ~x + (x << 21)
        x ^= x >> 24
        x = x + (x << 3) + (x << 8)
        x ^= x >> 14
        x = x + (x << 2) + (x << 4)
        x ^= x >> 28
        x += x << 31
    s.observe(x)


def tea(s: Script, rng: Random, width: int) -> None:
    """The plaintext of a TEA block, in registers that may be wider than its words."""
    key = [rng.getrandbits(32) for _ in range(4)]
    a, b = (word(s, rng, name, 32).widen(width) for name in "ab")
    for turn in range(1, 33):
        counter = turn * 0x9E3779B9 % 2**32
        a = (a + (((b << 4) + key[0]) ^ (b + counter) ^ ((b >> 5) + key[1]))) & 0xFFFFFFFF
        b = (b + (((a << 4) + key[2]) ^ (a + counter) ^ ((a >> 5) + key[3]))) & 0xFFFFFFFF
    s.observe(a)
    s.observe(b)


def speck(s: Script, rng: Random, width: int) -> None:
    """The plaintext of a Speck block."""
    x, y = word(s, rng, "x", width), word(s, rng, "y", width)
    for _ in range(27):
        x = (x.rotate_left(width - 8) + y) ^ rng.getrandbits(width)
        y = y.rotate_left(3) ^ x
    s.observe(x)
    s.observe(y)


def simon(s: Script, rng: Random, rounds: int) -> None:
    """The plaintext of a Simon block."""
    x, y = word(s, rng, "x", 32), word(s, rng, "y", 32)
    for _ in range(rounds):
        mixed = (x.rotate_left(1) & x.rotate_left(8)) ^ x.rotate_left(2)
        x, y = y ^ mixed ^ rng.getrandbits(32), x
    s.observe(x)
    s.observe(y)


def rc5(s: Script, rng: Random, rounds: int) -> None:
    """The plaintext of an RC5 block, whose rotations depend on the data."""
    a, b = word(s, rng, "a", 32), word(s, rng, "b", 32)
    for _ in range(2 * rounds):
        mixed, by = a ^ b, b & 31
        a, b = b, ((mixed << by) | (mixed >> (s.constant(32, 32) - by))) + rng.getrandbits(32)
    s.observe(a)
    s.observe(b)


def substitution(s: Script, rng: Random, style: int) -> None:
    """Rounds of substitution and of diffusion both ways, with the table in either style."""
    lookup = [s.choices, s.memory][style](rng.sample(range(256), 256), 8)
    chars = s.text_input(password(rng, 16))
    for _ in range(4):
        chars = [lookup(char ^ rng.getrandbits(8)) for char in reversed(chars)]
        for i in range(1, 16):
            chars[i] = chars[i] + chars[i - 1].rotate_left(3)
    for char in chars:
        s.observe(char)


def mba_constants(s: Script, rng: Random, width: int) -> None:
    """Masks with constants cancel in a product."""
    x, y = word(s, rng, "x", width), word(s, rng, "y", width)
    a, b = rng.getrandbits(width), 0xFF0
    hidden = (x & a) + (x & b) - (x & (a & b)) + (x & ~(a | b))
    masked = obfuscated_sum(rng, y, s.constant(a, width), 2) - a
    s.prove_equal(hidden * masked, x * y)


def mba_encoded(s: Script, rng: Random, depth: int) -> None:
    """An obfuscated sum inside a permutation polynomial and its inverse equals the plain sum."""
    x, y = word(s, rng, "x", 32), word(s, rng, "y", 32)
    a, b = rng.getrandbits(32) | 1, rng.getrandbits(16) << 16
    inverse = pow(a, -1, 2**32)
    hidden = obfuscated_sum(rng, x, y, depth)
    encoded = hidden * hidden * b + hidden * a
    s.prove_equal(encoded * encoded * (-b * inverse**3) + encoded * inverse, x + y)


def mba_check(s: Script, rng: Random, rounds: int) -> None:
    """The input of a mixer whose sums are obfuscated."""
    x, y = word(s, rng, "x", 64), word(s, rng, "y", 64)
    for _ in range(rounds):
        x, y = y, obfuscated_sum(rng, x, (y ^ (y >> 29)) * (rng.getrandbits(64) | 1), 2)
    s.observe(x)
    s.observe(y)


def signed_division(s: Script, rng: Random, width: int) -> None:
    """A compiler's signed remainder, by multiplying, shifting and correcting, is the remainder."""
    divisor = rng.choice([7, 15, 23, 100, 1000])
    shift = divisor.bit_length() - 1
    magic = s.constant(2 ** (width + shift) // divisor + 1, width)
    x = word(s, rng, "x", width)
    high = (x.widen_signed(2 * width) * magic.widen_signed(2 * width)).bits(2 * width - 1, width)
    quotient = (high + x).shift_signed(shift) - x.shift_signed(width - 1)
    s.prove_equal(x - quotient * divisor, x.divide_signed(divisor)[1])


def rounded_division(s: Script, rng: Random, width: int) -> None:
    """A compiler's unsigned division with a magic number that is one bit too wide."""
    divisor = rng.choice([7, 19, 21, 27, 37])
    shift = divisor.bit_length()
    magic = 2 ** (width + shift) // divisor + 1 - 2**width
    x = word(s, rng, "x", width)
    high = (x.widen(2 * width) * magic).bits(2 * width - 1, width)
    s.prove_equal((((x - high) >> 1) + high) >> (shift - 1), x // divisor)


def divisibility(s: Script, rng: Random, width: int) -> None:
    """A product with an inverse is small exactly for the multiples of the divisor."""
    divisor, x = rng.choice([7, 25, 101]), word(s, rng, "x", width)
    product, limit = x * pow(divisor, -1, 2**width), s.constant((2**width - 1) // divisor, width)
    is_multiple = f"(= {(x % divisor).name} (_ bv0 {width}))"
    s.require(f"(xor (bvule {product.name} {limit.name}) {is_multiple})")
    s.status = "unsat"


def residues(s: Script, rng: Random, width: int) -> None:
    """A number from its remainders."""
    x = word(s, rng, "x", width)
    for modulus in (10007, 10009, 10037, 10039, 10061)[: width // 13 + 1]:
        s.observe(x % modulus)


def one_at_a_time(s: Script, rng: Random, length: int) -> None:
    """Text with a given Jenkins hash."""
    state = s.constant(0, 32)
    for char in s.text_input(password(rng, length)):
        state += char.widen(32)
        state += state << 10
        state ^= state >> 6
    state += state << 3
    state ^= state >> 11
    s.observe(state + (state << 15))


FAMILIES: dict[Family, tuple[int, ...]] = {
    twister: (32, 16),
    xorshift_plus: (160,),
    crc_mask: (12, 40),
    crc_negated: (6, 32),
    crc_lookup: (0, 1),
    java_random: (32, 4),
    wide_lcg: (64, 128),
    c_rand: (10, 100),
    prime_lcg: (31, 61),
    signed_system: (24, 8),
    byte_system: (16, 48),
    prime_system: (12, 32),
    polynomial_hash: (8, 24),
    fnv64: (8, 14),
    shift_mixer: (1, 4),
    tea: (32, 64),
    speck: (16, 64),
    simon: (44,),
    rc5: (12,),
    substitution: (0, 1),
    mba_constants: (32, 64),
    mba_encoded: (2, 5),
    mba_check: (8,),
    signed_division: (32, 64),
    rounded_division: (32, 64),
    divisibility: (32, 64),
    residues: (32, 64),
    one_at_a_time: (4, 8),
}

if __name__ == "__main__":
    write(FAMILIES, Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else "1")
