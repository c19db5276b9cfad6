"""YAML as plain data: mappings, lists and text.

Tags are ignored, so nothing in a file is ever run, and scalars stay as they were written: a
place called `no` or `010` keeps its name.
"""

from __future__ import annotations

import re
from typing import Any

import yaml

from specrev import limits
from specrev.errors import InputError, Location, SizeLimitError
from specrev.text.files import check_size
from specrev.text.jsondata import CUT_SHORT
from specrev.text.source import Source

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_CURLY = re.compile(r"(?<![^\s\[{,])(?:[“„]([^“”\n]*)[”“]|[‘’]([^‘’\n]*)’)(?![^\s\]},:])")
_INDENT = re.compile(r"^[ \t]*\t[ \t]*", re.M)


def read_yaml(source: Source, keys_once: bool = False) -> Any:
    """With `keys_once`, a key at the top that is given two values is an error."""
    check_size(source.name, len(source.raw), limits.YAML_BYTES)
    text = _CURLY.sub(lambda m: f'"{m[1]}"' if m[2] is None else f"'{m[2]}'", source.text)
    tab = _INDENT.search(text)
    if not tab:
        return _load(text, source, keys_once)
    # YAML forbids tabs for indenting. Take the file if its meaning is the same for any tab width.
    readings = []
    for width in (2, 4, 8):
        try:
            readings.append(_load(_expand_indents(text, width), source, keys_once))
        except InputError:
            continue
    if not readings or any(reading != readings[0] for reading in readings):
        where = source.at(source.line_of(tab.start()))
        raise InputError("these tabs make the YAML ambiguous", where, "Indent with spaces.")
    return readings[0]


def _expand_indents(text: str, width: int) -> str:
    return _INDENT.sub(lambda indent: indent[0].expandtabs(width), text)


def _load(text: str, source: Source, keys_once: bool) -> Any:
    try:
        _check_limits(text, source)
        root = yaml.compose(text, _LOADER)
        if keys_once and isinstance(root, yaml.MappingNode):
            _check_keys(root, source)
        return _plain(root, {})
    except yaml.MarkedYAMLError as error:
        where = _place(source, error.problem_mark)
        raise InputError(f"the YAML is malformed: {error.problem}", where, CUT_SHORT) from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(f"{source.name} has control characters, which YAML forbids") from None


def _check_keys(mapping: yaml.MappingNode, source: Source) -> None:
    """Some loaders take the first value, and some the last."""
    values: dict[str, Any] = {}
    for key_node, value_node in mapping.value:
        key, value = scalar(_plain(key_node, {})), _plain(value_node, {})
        if values.setdefault(key, value) != value:
            where = _place(source, key_node.start_mark)
            raise InputError(f"`{key}` is given two values", where, "Remove one.")


def _place(source: Source, mark: Any) -> Location:
    return source.at(mark.line + 1, mark.column + 1) if mark else source.at(1)


def _check_limits(text: str, source: Source) -> None:
    """On the stream of events, before anything is built."""
    total = 0
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            sizes[event.anchor] = limits.YAML_NODES  # an alias inside itself has no end
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before
        total += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if total > limits.YAML_NODES or len(opened) > limits.DATA_NESTING:
            raise SizeLimitError(
                f"with its aliases expanded, the YAML passes the limit of {limits.YAML_NODES:,} "
                f"values or {limits.DATA_NESTING} levels",
                _place(source, event.start_mark),
            )


def _plain(node: yaml.Node | None, done: dict[int, Any]) -> Any:
    if node is None or isinstance(node, yaml.ScalarNode):
        return None if node is None or node.tag.endswith(":null") else node.value
    if id(node) in done:
        return done[id(node)]
    if isinstance(node, yaml.SequenceNode):
        return done.setdefault(id(node), [_plain(item, done) for item in node.value])
    merged: dict[Any, Any] = {}
    own = {}
    for key_node, value_node in node.value:
        key, value = _plain(key_node, done), _plain(value_node, done)
        if key_node.tag.endswith(":merge"):
            for inherited in value if isinstance(value, list) else [value]:
                merged = (inherited if isinstance(inherited, dict) else {}) | merged
        else:
            own[scalar(key)] = value
    return done.setdefault(id(node), merged | own)


def scalar(value: object) -> str:
    """A name. LOMAP's may be tuples: they are written as Python prints them."""
    return f"({', '.join(map(scalar, value))})" if isinstance(value, list) else str(value)
