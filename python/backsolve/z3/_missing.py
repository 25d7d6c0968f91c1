"""The names of z3py that this layer lacks. After `import *`, using one says so."""

from typing import Any, NoReturn

from ._core import Z3Exception

FAMILIES = {
    "quantifiers": "ForAll Exists Lambda Var MultiPattern",
    "strings and sequences": "String Strings StringVal StringSort SubString SubSeq Length Contains "
    "PrefixOf SuffixOf IndexOf Replace StrToInt IntToStr StrToCode StrFromCode Unit Empty SeqSort",
    "regular expressions": "Re InRe Range Star Plus Option Loop Union Intersect Complement",
    "datatypes": "Datatype CreateDatatypes EnumSort TupleSort",
    "sets and array maps": "SetSort EmptySet FullSet SetAdd SetUnion IsMember IsSubset Map",
    "tactics": "Tactic Then AndThen OrElse ParOr ParThen Repeat TryFor With Goal Probe",
    "recursive functions": "RecFunction RecAddDefinition Fixedpoint",
    "contexts and their defaults": "Context main_ctx set_default_rounding_mode set_default_fp_sort",
    "roots or the whole parts of reals": "Sqrt Cbrt ToInt IsInt",
}


class Missing:
    """Stands for one such name."""

    def __init__(self, name: str, family: str) -> None:
        self._message = f"backsolve.z3 has no {name}: it does not cover {family}"

    def __call__(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise Z3Exception(self._message)

    def __repr__(self) -> str:
        return f"<{self._message}>"


MISSING = {name: Missing(name, kind) for kind, names in FAMILIES.items() for name in names.split()}
