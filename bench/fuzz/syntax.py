"""S-expressions without strings or quoted symbols, which is all that the generator writes."""

from typing import TypeAlias

Expression: TypeAlias = "str | list[Expression]"


def parse(text: str) -> Expression:
    stack: list[list[Expression]] = [[]]
    for token in text.replace("(", " ( ").replace(")", " ) ").split():
        if token == "(":
            stack.append([])
        else:
            item: Expression = stack.pop() if token == ")" else token
            stack[-1].append(item)
    return stack[0][0]


def show(expression: Expression) -> str:
    return expression if isinstance(expression, str) else f"({' '.join(map(show, expression))})"


def items(text: str) -> list[str]:
    """The members of a list."""
    return [show(member) for member in parse(text)]
