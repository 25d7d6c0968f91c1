"""The public names and signatures, which users' scripts depend on.

After adding to them on purpose, run `python python/tests/test_surface.py` to update the snapshot.
"""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import backsolve
import backsolve.cubes
import backsolve.hash
import backsolve.z3

SNAPSHOT = Path(__file__).with_name("surface.txt")
OPERATORS = {
    f"__{prefix}{name}__"
    for name in "add sub mul truediv floordiv mod divmod pow and or xor lshift rshift".split()
    for prefix in ("", "r")
} | {f"__{name}__" for name in "neg pos abs invert call getitem setitem len enter".split()}


def signature(value):
    """The parameters without annotations, whose spelling is not a promise."""
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return ""
    public = [p.replace(annotation=p.empty) for p in parameters if not p.name.startswith("_")]
    return str(inspect.Signature(public))


def describe(name, value):
    if not inspect.isclass(value):
        yield name + signature(value) * inspect.isroutine(value)
        return
    own = {}
    for cls in reversed(value.__mro__):
        own |= vars(cls) if cls.__module__.startswith("backsolve") else {}
    yield name + (signature(value) if "__init__" in own else "")
    for member in sorted(member for member in own if not member.startswith("_")):
        yield f"{name}.{member}{signature(getattr(value, member))}"
    if operators := sorted(member.strip("_") for member in OPERATORS & own.keys()):
        yield f"{name} operators: {' '.join(operators)}"


def surface():
    starred = {}
    exec("from backsolve.z3 import *", starred)
    names = {name: getattr(backsolve, name) for name in backsolve.__all__}
    names |= {f"z3.{name}": value for name, value in starred.items() if name != "__builtins__"}
    for module in (backsolve.cubes, backsolve.hash):
        prefix = module.__name__.removeprefix("backsolve.")
        names |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    return [line for name in sorted(names) for line in describe(name, names[name])]


def test_the_surface_matches_its_snapshot():
    assert surface() == SNAPSHOT.read_text(encoding="utf-8").splitlines()


def test_public_names_have_docstrings():
    for name in backsolve.__all__:
        value = getattr(backsolve, name)
        members = (
            [member for member in vars(value) if member[0] != "_"] if inspect.isclass(value) else []
        )
        assert all(item.__doc__ for item in [value, *(getattr(value, m) for m in members)]), name


def test_the_stubs_name_what_the_native_module_has():
    def public(names):
        return {name for name in names if not name.startswith("_")}

    def defined(node):
        return {item.name: item for item in node.body if hasattr(item, "name")}

    stubs = defined(ast.parse(Path(backsolve.__file__).with_name("_native.pyi").read_text()))
    assert public(stubs) == public(vars(backsolve._native))
    for name, node in stubs.items():
        if isinstance(node, ast.ClassDef):
            assert public(defined(node)) == public(vars(getattr(backsolve._native, name))), name


def test_importing_loads_none_of_the_slow_standard_modules():
    script = "import sys; old = set(sys.modules); import backsolve; print(*set(sys.modules) - old)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"typing", "re", "fractions", "json", "dataclasses", "enum"} & set(loaded)


def test_the_package_runs_the_command():
    script = """
        (declare-const a (_ BitVec 8)) (assert (= (bvadd a #x62) #x2a))
        (check-sat) (get-value (a))
    """
    command = [sys.executable, "-m", "backsolve"]
    assert subprocess.check_output(command, input=script, text=True) == "sat\n((a #xc8))\n"
    assert subprocess.run([*command, "--no-such-flag"], capture_output=True).returncode == 2


if __name__ == "__main__":
    SNAPSHOT.write_text("".join(f"{line}\n" for line in surface()), encoding="utf-8")
