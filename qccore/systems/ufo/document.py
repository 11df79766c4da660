"""A YAML file as text, lists and tables that know where they stand in it.

It is made from the parser's events alone, so no tag builds anything. What an anchor shares is one
object.
"""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

MAX_WRITTEN = 300_000
"""Commas and lines."""
MAX_EXPANDED = 1_000_000
"""Values, once the anchors are written out."""
MAX_DEPTH = 60
_PLACEHOLDER = re.compile(r"\{\{[^{}\n]*\}\}")
_MASKED = re.compile("⟦⟦[^⟦⟧]*⟧⟧")
_CORE_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map|merge|timestamp)")


class Fault(ValueError):
    """What is wrong at a line."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


class Placed:
    """The line on which something starts, from 1, and its characters in the text."""

    line = start = end = column = 0
    size = 1
    """How many values it has, with its anchors written out."""
    flow = False
    """Whether it is written in brackets or braces."""
    anchor: str | None = None


class Word(Placed, str):
    """A single value, as it is written."""


class Items(Placed, list[Any]):
    """A list."""


class Table(Placed, dict[Any, Any]):
    """Options by name, with those that it merges."""

    twice: tuple[Word, ...] = ()
    """Those that it gives two different values."""


def documents(text: str) -> list[Any]:
    """Each document of a text."""
    if text.count(",") + text.count("\n") > MAX_WRITTEN:
        raise ValueError(f"has more than the limit of {MAX_WRITTEN:,} values and lines")
    if statement := re.search(r"(?m)^[^#\n]*?(\{%.*)", text):
        line = text.count("\n", 0, statement.start()) + 1
        raise Fault(line, f"{statement[1][:80]!r} is a template's statement: render the template")
    placeholders = {_mask(one): one for one in _PLACEHOLDER.findall(text)}
    # A mask is as long as what it hides, so every position stays true.
    masked = _PLACEHOLDER.sub(lambda found: _mask(found[0]), text)
    masked = re.sub(r"(?m)\xa0|\t(?=[ \t]*(#|\r?$))|(?<=[:,-])\t", " ", masked)
    try:
        return list(_built(YAML(typ="safe", pure=True).parse(masked), placeholders))
    except MarkedYAMLError as error:
        line, cause = (error.problem_mark or error.context_mark).line + 1, error.problem
        if error.context_mark and error.context_mark.line + 1 < line:
            cause += f" ({error.context}, from line {error.context_mark.line + 1})"
        cause = "indent with spaces, not tabs" if "'\\t'" in cause else cause
        raise Fault(line, f"is not valid YAML: {cause}") from None
    except YAMLError as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise Fault(line, f"is not valid YAML: {str(error).splitlines()[0]}") from None


def _mask(placeholder: str) -> str:
    """A word that YAML takes wherever a template has one, even in the name of an anchor."""
    return "⟦⟦" + re.sub(r"\W", "_", placeholder[2:-2]) + "⟧⟧"


def _built(stream: Iterator[Any], placeholders: dict[str, str]) -> Iterator[Any]:
    anchors: dict[str, Any] = {}
    opened: list[tuple[Any, list[Any]]] = []
    node: Any
    for event in stream:
        line = event.start_mark.line + 1
        if (tag := getattr(event, "tag", None)) and not _CORE_TAG.fullmatch(str(tag)):
            raise Fault(line, f"has the tag {str(tag)[:60]!r}: satqc reads plain YAML alone")
        if isinstance(event, events.CollectionStartEvent):
            if len(opened) == MAX_DEPTH:
                raise Fault(line, f"is nested deeper than the limit of {MAX_DEPTH}")
            node = Items() if isinstance(event, events.SequenceStartEvent) else Table()
            node.line, node.flow, node.anchor = line, event.flow_style, event.anchor
            node.start, node.column = event.start_mark.index, event.end_mark.column
            opened.append((node, []))
            continue
        if isinstance(event, events.CollectionEndEvent):
            node = _filled(*opened.pop())
            node.end = event.end_mark.index
        elif isinstance(event, events.ScalarEvent):
            node = Word(_MASKED.sub(lambda found: placeholders.get(found[0], ""), event.value))
            node.line, node.anchor = line, event.anchor
            node.start, node.end = event.start_mark.index, event.end_mark.index
        elif isinstance(event, events.AliasEvent):
            if (node := anchors.get(event.anchor)) is None:
                raise Fault(line, f"no anchor &{event.anchor[:60]} is complete before this line")
        else:
            continue
        if node.anchor and not isinstance(event, events.AliasEvent):
            anchors[node.anchor] = node
        if opened:
            opened[-1][1].append(node)
        else:
            yield node


def _filled(node: Any, children: list[Any]) -> Any:
    node.size = 1 + sum(child.size for child in children)
    if node.size > MAX_EXPANDED:
        raise Fault(node.line, f"its anchors expand beyond the limit of {MAX_EXPANDED:,} values")
    if isinstance(node, Items):
        node.extend(children)
        return node
    merged = []
    for key, value in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key, Word):
            raise Fault(node.line, "has a list or a table in place of an option's name")
        if key == "<<":
            merged += value if isinstance(value, Items) else [value]
        elif key in node and node[key] != value:
            node.twice += (key,)
        else:
            node.setdefault(key, value)
    for other in merged:
        if not isinstance(other, Table):
            raise Fault(other.line, "only a table can be merged with <<")
        node.update({key: value for key, value in other.items() if key not in node})
    return node


def within(node: Any) -> Iterator[tuple[Word | None, Any]]:
    """A node and all that lies inside it, in order, each with the name of its option if any."""
    left: list[tuple[Word | None, Any]] = [(None, node)]
    while left:
        yield (found := left.pop())
        if isinstance(found[1], Table):
            left += reversed(found[1].items())
        elif isinstance(found[1], Items):
            left += ((None, item) for item in reversed(found[1]))


def placeholder(word: Word) -> str | None:
    """The first part of a value that a template has left to be filled in."""
    found = _PLACEHOLDER.search(word) or re.search(r"\$\{\w+\}|\$\(\w+\)", word)
    return found and found[0]
