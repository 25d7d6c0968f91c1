"""Algorithms written for plain ints and bytes, with no thought of a solver."""

import struct


def rotate(word, distance):
    return ((word << distance) | (word >> (32 - distance))) & 0xFFFFFFFF


def sha1(message):
    state = [0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0]
    message += b"\x80" + b"\0" * ((55 - len(message)) % 64) + struct.pack(">Q", 8 * len(message))
    for start in range(0, len(message), 64):
        w = list(struct.unpack(">16I", message[start : start + 64]))
        for i in range(16, 80):
            w.append(rotate(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 1))
        a, b, c, d, e = state
        for i in range(80):
            if i < 20:
                f, k = (b & c) | (~b & d), 0x5A827999
            elif i < 40:
                f, k = b ^ c ^ d, 0x6ED9EBA1
            elif i < 60:
                f, k = (b & c) | (b & d) | (c & d), 0x8F1BBCDC
            else:
                f, k = b ^ c ^ d, 0xCA62C1D6
            a, b, c, d, e = (rotate(a, 5) + f + e + k + w[i]) & 0xFFFFFFFF, a, rotate(b, 30), c, d
        state = [(x + y) & 0xFFFFFFFF for x, y in zip(state, (a, b, c, d, e), strict=True)]
    return struct.pack(">5I", *state)


def crc_entry(value):
    for _ in range(8):
        value = (value >> 1) ^ (0xEDB88320 if value & 1 else 0)
    return value


CRC_TABLE = [crc_entry(byte) for byte in range(256)]


def crc32(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc = CRC_TABLE[(crc ^ byte) & 0xFF] ^ (crc >> 8)
    return crc ^ 0xFFFFFFFF


def tea(block, key, rounds=32):
    left, right = struct.unpack("<2I", block)
    total = 0
    for _ in range(rounds):
        total += 0x9E3779B9
        left = (
            left + (((right << 4) + key[0]) ^ (right + total) ^ ((right >> 5) + key[1]))
        ) % 2**32
        right = (right + (((left << 4) + key[2]) ^ (left + total) ^ ((left >> 5) + key[3]))) % 2**32
    return struct.pack("<2I", left, right)


def xorshift(state, steps):
    for _ in range(steps):
        state ^= (state << 13) & 0xFFFFFFFFFFFFFFFF
        state ^= state >> 7
        state ^= (state << 17) & 0xFFFFFFFFFFFFFFFF
    return state
