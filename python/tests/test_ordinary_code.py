"""Code written for plain ints runs on symbolic ones as it stands."""

import hashlib
import random
import struct
import zlib

import pytest

import backsolve as bs
import plain_code


@pytest.fixture(autouse=True)
def symbolic_struct(monkeypatch):
    monkeypatch.setattr(plain_code, "struct", bs)


def test_sha1_gives_a_partial_preimage():
    assert plain_code.sha1(b"abc") == hashlib.sha1(b"abc").digest()
    message = bs.text("message", 3)
    found = bs.solve(plain_code.sha1(message)[0] >> 4 == 0xB)[message]
    assert hashlib.sha1(found).hexdigest().startswith("b")


def test_crc_with_a_table(monkeypatch):
    monkeypatch.setattr(plain_code, "CRC_TABLE", bs.Table(plain_code.CRC_TABLE))
    data = bs.text("data", 4)
    models = bs.solutions(plain_code.crc32(data) == zlib.crc32(b"flag"), over=data)
    assert [model[data] for model in models] == [b"flag"]


def test_tea_decrypts_by_solving():
    key, block = (1, 2, 3, 0xDEADBEEF), bs.text("block", 8)
    wanted = plain_code.tea(b"8 bytes!", key, rounds=4)
    assert bs.solve(plain_code.tea(block, key, rounds=4) == wanted)[block] == b"8 bytes!"


def test_xorshift_gives_up_its_state():
    state = bs.integer("state", 0, 2**64 - 1)
    wanted = plain_code.xorshift(0x0123456789ABCDEF, 3)
    assert bs.solve(plain_code.xorshift(state, 3) == wanted)[state] == 0x0123456789ABCDEF


@pytest.mark.parametrize("layout", ["<2I", ">hBx3s?", "!q c", "bI2H", "=b 0s L", ">fe"])
def test_pack_and_unpack_agree_with_struct(layout):
    plain = bytes(random.Random(1).choices([0, 1, 0x41, 0x80, 0xC1], k=struct.calcsize(layout)))
    data = bs.text("data", len(plain), 0, 255)
    model, fields = bs.solve(data == plain), bs.unpack(layout, data)
    assert model[fields] == struct.unpack(layout, plain)
    assert model[bs.pack(layout, *fields)] == struct.pack(layout, *model[fields])


@pytest.mark.parametrize("byteorder", ["little", "big"])
@pytest.mark.parametrize("signed", [False, True])
def test_integers_to_bytes_and_back(byteorder, signed):
    data, plain = bs.text("data", 3, 0, 255), b"\xf1\x02\x83"
    model, number = bs.solve(data == plain), bs.from_bytes(data, byteorder, signed=signed)
    expected = int.from_bytes(plain, byteorder, signed=signed)
    assert model[number] == bs.from_bytes(plain, byteorder, signed=signed) == expected
    assert model[number.to_bytes(3, byteorder, signed=signed)] == plain


def test_bytes_act_as_bytes():
    word = bs.text("word", 3)
    padded = (b"<" + word * 2 + b">").ljust(10, b".")
    model = bs.solve(padded.startswith(b"<ab"), padded[:-2].endswith(b"c>"))
    assert model[padded, bs.Bytes(b"-").join([word, b"d"])] == (b"<abcabc>..", b"abc-d")
    assert bs.solve(word == b"ab") is None
    x = bs.integer("x", 250, 260)
    assert len(list(bs.solutions(bs.Bytes([x])[0] > 0))) == 6
    with pytest.raises(TypeError, match="bytes"):
        word.startswith("a")


def test_tables_index_as_lists_do():
    items, index = [5, -3, 70, 0, 2**70], bs.integer("index", -9, 9)
    x = bs.integer("x", 7, 7)
    for table in (bs.Table(items), bs.Table([x - 2, *items[1:]])):
        models = bs.solutions(table[index] != 1, over=index)
        found = sorted(model[index, table[index]] for model in models)
        assert found == [(at, items[at]) for at in range(-5, 5)]

    sparse = bs.Table({3: 30, -8: 80})
    assert sorted(model[index] for model in bs.solutions(sparse[index] > 0)) == [-8, 3]
    table = bs.Table(items)
    table[index] = 9
    assert bs.solve(table[1] == 9, index > 0)[table] == [5, 9, 70, 0, 2**70]
    word = bs.unsigned("word", 8)
    assert bs.solve(bs.Table(range(255, -1, -1))[word] ^ word + 1 == 0)[word] in (127, 255)
