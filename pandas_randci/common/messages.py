"""The text of errors and warnings, kept in parts so that each language can word them."""

import ast
import string
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

COUNT = "count"


class Part(NamedTuple):
    kind: Literal["text", "value", "argument", "setting", "function", "count"]
    name: str = ""
    value: Any = None

    def __str__(self) -> str:
        return {
            "text": self.name,
            "value": repr(self.value),
            "argument": f"{self.name}=",
            "setting": f"{self.name}={self.value!r}",
            "function": f"{self.name}()",
            "count": "some",
        }[self.kind]


class Message(str):
    """Python's wording of a template, with the `parts` from which R makes its own.

    ======================  ==================================================================
    ``{label!r}``           a value, such as a user's key
    ``{'t'}``, ``{True}``   a literal value
    ``{rows:,}``            prose, or another `Message`
    ``{method=}``           an argument, with its value if `values` has one under that name
    ``{method='t'}``        an argument with a literal value
    ``{interval()}``        one of our functions
    ``{count}``             left open for `warn_later`, unless `values` has it
    ======================  ==================================================================

    Users' text goes in `values`, never in the template.

    >>> Message("{method=} needs {bounds=}. Use {method='t'}.", method="bounded")
    "method='bounded' needs bounds=. Use method='t'."
    """

    parts: tuple[Part, ...]

    def __new__(cls, template: str = "", /, **values: Any) -> "Message":
        return cls.of(_parts(template, values))

    @classmethod
    def of(cls, parts: Iterable[Part]) -> "Message":
        parts = tuple(parts)
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = parts
        return message

    def __add__(self, other: str) -> "Message":
        return Message.of((*self.parts, *parts_of(other)))

    def __reduce__(self) -> tuple[Any, ...]:
        """An error that travels between processes keeps its text."""
        return str, (str(self),)

    def counted(self, count: int) -> "Message":
        return Message.of(
            Part("text", f"{count:,}") if part.kind == "count" else part for part in self.parts
        )


def parts_of(text: str) -> tuple[Part, ...]:
    return text.parts if isinstance(text, Message) else (Part("text", text),)


def _parts(template: str, values: dict[str, Any]) -> Iterator[Part]:
    for prose, field, style, conversion in string.Formatter().parse(template):
        yield Part("text", prose)
        if field is None:
            continue
        name, equals, literal = field.partition("=")
        if literal:
            yield Part("setting", name, ast.literal_eval(literal))
        elif equals:
            yield Part("setting", name, values[name]) if name in values else Part("argument", name)
        elif name.endswith("()"):
            yield Part("function", name.removesuffix("()"))
        elif name not in values:
            yield Part("count") if name == COUNT else Part("value", value=ast.literal_eval(name))
        elif conversion:
            yield Part("value", value=values[name])
        elif isinstance(values[name], Message):
            yield from values[name].parts
        else:
            yield Part("text", format(values[name], style or ""))
