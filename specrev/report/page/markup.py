"""HTML and SVG in which users' text stays text: whatever is not `Markup` is escaped."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable

from specrev.errors import printable
from specrev.text.names import QUOTED

# A name in double quotes may hold a backtick of its own.
_CODE = re.compile(rf"`((?:{QUOTED}|[^`])+?)`")


class Markup(str):
    __slots__ = ()


def joined(parts: Iterable[str]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else _escaped(part) for part in parts))


def tag(name: str, *children: str, **attributes: object) -> Markup:
    """`class_` gives `class`, and `data_step` gives `data-step`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(_value(value))}"'
        for key, value in attributes.items()
    )
    end = "" if name == "input" else f"</{name}>"
    return Markup(f"<{name}{written}>{joined(children)}{end}")


def prose(text: str) -> Markup:
    """A sentence of the report, with what stands between backticks set as code."""
    pieces = _CODE.split(text)
    return joined(tag("code", piece) if i % 2 else piece for i, piece in enumerate(pieces))


def _value(value: object) -> str:
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def _escaped(text: str) -> str:
    return html.escape("\n".join(map(printable, text.split("\n"))))
