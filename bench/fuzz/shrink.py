"""Makes a failing script small: drops commands, and puts parts of terms in their place."""

from collections.abc import Callable, Iterator

from syntax import Expression, parse, show


def smaller(expression: Expression) -> Iterator[Expression]:
    """Each expression that one cut leaves. Most are ill-sorted, and so fail in another way."""
    if isinstance(expression, str) or expression[:1] == ["_"]:
        return
    for position, member in enumerate(expression):
        before, after = expression[:position], expression[position + 1 :]
        if isinstance(member, list):
            for part in member[1:]:
                yield [*before, part, *after]
        yield before + after
    for position, member in enumerate(expression):
        for replacement in smaller(member):
            yield [*expression[:position], replacement, *expression[position + 1 :]]


def shrink(script: list[str], still_fails: Callable[[list[str]], bool]) -> list[str]:
    while True:
        before = script
        for position in reversed(range(len(script))):
            if still_fails(shorter := script[:position] + script[position + 1 :]):
                script = shorter
        for position in reversed(range(len(script))):
            while cut := first_cut(script, position, still_fails):
                script = cut
        if script == before:
            return script


def first_cut(
    script: list[str], position: int, still_fails: Callable[[list[str]], bool]
) -> list[str] | None:
    if script[position].startswith("(declare"):
        return None
    commands = map(show, smaller(parse(script[position])))
    scripts = ([*script[:position], command, *script[position + 1 :]] for command in commands)
    return next(filter(still_fails, scripts), None)
