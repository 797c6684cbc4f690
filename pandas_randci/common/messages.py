"""The text of errors and warnings, kept in parts so that each language can word them."""

import ast
import itertools
import string
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

COUNT = "count"


class Part(NamedTuple):
    kind: Literal["text", "value", "name", "argument", "setting", "function", "count", "either"]
    name: str = ""
    value: Any = None
    is_example: bool = False
    """Whether the value is the template's own, and so not the user's."""

    def __str__(self) -> str:
        if self.kind in ("value", "setting"):
            shown = "..." if self.value is ... else repr(plain(self.value))
            return f"{self.name}={shown}" if self.kind == "setting" else shown
        endings = {"argument": "=", "function": "()", "count": "some"}
        return self.name + endings.get(self.kind, "")


def plain(value: Any) -> Any:
    """Without NumPy's scalars, which print as ``np.int64(0)``."""
    if type(value) in (list, tuple):
        return type(value)(map(plain, value))
    if isinstance(value, np.datetime64 | np.timedelta64):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value


class Message(str):
    """Python's wording of a template, with the `parts` from which R makes its own.

    ======================  ==================================================================
    ``{label!r}``           a value, such as a user's key
    ``{'t'}``, ``{True}``   a literal value
    ``{rows:,}``            prose, or another `Message`
    ``{method=}``           an argument, with its value if `values` has one under that name
    ``{method='t'}``        an argument with a literal value
    ``{name!a}``            the bare name of the argument that `values` has under ``name``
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

    def __radd__(self, other: str) -> "Message":
        return Message.of((*parts_of(other), *self.parts))

    def __reduce__(self) -> tuple[Any, ...]:
        """An error that travels between processes keeps its text."""
        return str, (str(self),)

    def counted(self, count: int) -> "Message":
        return Message.of(
            Part("text", f"{count:,}") if part.kind == "count" else part for part in self.parts
        )


def parts_of(text: str) -> tuple[Part, ...]:
    return text.parts if isinstance(text, Message) else (Part("text", text),)


def setting(name: str, value: object) -> Message:
    """``name=value``, for an argument whose name is not known beforehand."""
    return Message.of([Part("setting", name, value)])


def argument(name: str) -> Message:
    """``name=``."""
    return Message.of([Part("argument", name)])


def function(name: str) -> Message:
    """One of our functions, as the subject of a sentence."""
    return either(name, Message.of([Part("function", name)]))


def either(python: str, r: str) -> Message:
    """Advice that differs by language. Each side is plain text or a `Message`."""
    return Message.of([Part("either", str(python), r)])


def joined(separator: str, texts: Iterable[str]) -> Message:
    """As `str.join`, which would lose the parts."""
    parts = [part for text in texts for part in (Part("text", separator), *parts_of(text))]
    return Message.of(parts[1:])


def listed(values: Iterable[object], most: int = 15) -> Message:
    """The first few values, with commas between them."""
    first = [Message("{value!r}", value=value) for value in itertools.islice(values, most + 1)]
    return joined(", ", [*first[:most], "..."] if len(first) > most else first)


def _parts(template: str, values: dict[str, Any]) -> Iterator[Part]:
    for prose, field, style, conversion in string.Formatter().parse(template):
        yield Part("text", prose)
        if field is None:
            continue
        name, equals, literal = field.partition("=")
        if literal:
            yield Part("setting", name, ast.literal_eval(literal), is_example=True)
        elif equals:
            yield Part("setting", name, values[name]) if name in values else Part("argument", name)
        elif name.endswith("()"):
            yield Part("function", name.removesuffix("()"))
        elif name == COUNT and name not in values:
            yield Part("count")
        elif name not in values:
            yield Part("value", value=ast.literal_eval(name), is_example=True)
        elif conversion == "a":
            yield Part("name", values[name])
        elif conversion:
            yield Part("value", value=values[name])
        elif isinstance(values[name], Message):
            yield from values[name].parts
        else:
            yield Part("text", format(values[name], style or ""))
