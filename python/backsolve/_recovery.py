"""The C types of a binary, as objects. They mirror the JSON of `backsolve types`."""

from __future__ import annotations

import os

from . import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    FileName: TypeAlias = "str | os.PathLike[str]"


class CType:
    """A C type. Types refer to each other directly, so a recursive struct is a cycle of objects.

    `kind` says which of the other attributes are set: "int" (`size`, `signed`), "float" (`size`),
    "pointer" (`to`), "struct" (`name`, `size`, `fields`), "array" (`of`, `count`), "union"
    (`members`), "code", or "unknown" (`size`). What is not known is None.
    """

    __module__ = "backsolve"

    def __init__(self, _entry: dict[str, Any]) -> None:
        self.kind: str = _entry["kind"]
        self.name: str | None = _entry.get("name")
        self.size: int | None = _entry.get("size")
        self.signed: bool | None = _entry.get("signed")
        self.count: int | None = _entry.get("count")
        self.to: CType | None = None
        self.of: CType | None = None
        self.fields: list[CField] = []
        self.members: list[CType] = []

    def _link(self, entry: dict[str, Any], types: dict[str, CType]) -> None:
        self.to, self.of = types.get(entry.get("to", "")), types.get(entry.get("of", ""))
        self.fields = [CField(field, types) for field in entry.get("fields", ())]
        self.members = [types[member] for member in entry.get("members", ())]

    def __repr__(self) -> str:
        suffix, seen = "", set()
        inner: CType | None = self
        while inner is not None and inner.kind in ("pointer", "array") and inner not in seen:
            seen.add(inner)
            suffix = ("*" if inner.kind == "pointer" else f"[{inner.count or ''}]") + suffix
            inner = inner.to or inner.of
        return ("void" if inner is None or inner in seen else inner._spelling()) + suffix

    def _spelling(self) -> str:
        if self.kind == "struct" and self.name:
            return f"struct {self.name}"
        unsigned = "u" if self.signed is False else ""
        is_scalar = self.kind in ("int", "float", "unknown") and self.size
        return f"{unsigned}{self.kind}{8 * (self.size or 0)}" if is_scalar else self.kind


class CField:
    """A struct's field: `offset`, `name` and `type`."""

    __module__ = "backsolve"

    def __init__(self, _entry: dict[str, Any], _types: dict[str, CType]) -> None:
        self.offset: int = _entry["offset"]
        self.name: str = _entry["name"]
        self.type = _types[_entry["type"]]

    def __repr__(self) -> str:
        return f"<{self.type} {self.name} at {self.offset:#x}>"


class CFunction:
    """A function: `address`, `name`, the types of its `params`, what it `returns`, `variadic`."""

    __module__ = "backsolve"

    def __init__(self, _entry: dict[str, Any], _types: dict[str, CType]) -> None:
        self.address: int = _entry["address"]
        self.name: str = _entry["name"]
        self.params = [_types[parameter] for parameter in _entry["params"]]
        self.returns = _types.get(_entry["returns"])
        self.variadic: bool = _entry["variadic"]

    def __repr__(self) -> str:
        parameters = ", ".join([*map(repr, self.params), *["..."] * self.variadic])
        return f"<{self.returns or 'void'} {self.name}({parameters}) at {self.address:#x}>"


class RecoveredTypes:
    """What `recover_types` found.

    `functions` and `structs` are lists. `globals` has types, and `skipped` has the reasons for
    missing functions, both by address. `conflicts` is as in the JSON, if it was asked for.
    """

    __module__ = "backsolve"

    def __init__(self, _recovery: _native.Recovery) -> None:
        import json

        self._recovery = _recovery
        document = json.loads(self.render("json"))
        types = {key: CType(entry) for key, entry in document["types"].items()}
        for key, entry in document["types"].items():
            types[key]._link(entry, types)
        self.functions = [CFunction(entry, types) for entry in document["functions"]]
        self.structs = [ctype for ctype in types.values() if ctype.kind == "struct" and ctype.name]
        self.globals = {entry["address"]: types[entry["type"]] for entry in document["globals"]}
        self.skipped = {entry["address"]: entry["reason"] for entry in document["skipped"]}
        self.conflicts: list[dict[str, Any]] | None = document.get("conflicts")

    def function(self, name_or_address: str | int) -> CFunction:
        """The function with this name or address."""
        for function in self.functions:
            if name_or_address in (function.name, function.address):
                return function
        raise KeyError(f"no function {name_or_address!r} was recovered")

    def render(self, format: str = "c") -> str:
        """The text that `backsolve types --format` writes: "c", "json", "dot" or "html"."""
        return self._recovery.render(format)

    def __repr__(self) -> str:
        return f"<RecoveredTypes: {self._recovery.summary()}>"


def _read(path: FileName) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def recover_types(
    path: FileName,
    *,
    function: str | int | None = None,
    hints: FileName | None = None,
    rules: FileName | None = None,
    strict: bool = False,
    conflicts: bool = False,
    timeout: float | None = None,
) -> RecoveredTypes:
    """The prototypes and struct layouts of an ELF or PE binary, which is never run.

    The options are those of `backsolve types`. Bad input raises `ValueError`.
    """
    wanted = hex(function) if isinstance(function, int) else function
    sources = [None if file is None else (os.fspath(file), _read(file)) for file in (rules, hints)]
    recovery = _native.Recovery(
        _read(path), wanted, sources[0], sources[1], strict, conflicts, timeout
    )
    return RecoveredTypes(recovery)
