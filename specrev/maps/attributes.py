"""Named attributes of nodes and edges, and which of them gives the edges' lengths."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from specrev.errors import InputError
from specrev.maps.builder import length
from specrev.text.names import listing, quote, road_name

Attributes = Mapping[Any, Any]

STRAIGHT = "straight"
_LIKELY_LENGTH = re.compile("len|dist|cost|weight|time|duration", re.I)
_IDENTIFIER = re.compile(r"(?:osm|edge[ _]?)?id|key", re.I)


class EdgeLengths:
    """The attribute that `length NAME` has `chosen`, or else the first of the `usual` ones."""

    def __init__(
        self, name: str, edges: list[Attributes], chosen: str | None, usual: Sequence[str]
    ) -> None:
        self._name, self._edges, self._chosen = name, edges, chosen
        self._keys = usual if chosen is None else () if chosen == STRAIGHT else (chosen,)

    def of(self, index: int, road: str) -> float:
        """`road` names the edge in an error."""
        value = first(self._edges[index], self._keys)
        if value is None and self._chosen and self._keys:
            raise self._no_length(road, self._chosen)
        return 1.0 if value is None else length(value, f"{self._name}: the length of {road}")

    def warnings(self, placed: bool, file: str | None) -> list[str]:
        """`file` is how a road file would include the map, if it can."""
        edges, total = [e for e in self._edges if first(e, self._keys) is None], len(self._edges)
        if not edges or not self._keys:
            return []
        choices = {road_name(key): f"`{key}`" for key in _numeric(edges)[:2]}
        if placed:
            choices[STRAIGHT] = "the distance between positions"
        if not choices and len(edges) == total:
            return []
        which = "every edge" if len(edges) == total else f"{len(edges):,} of {total:,} edges"
        wanted = " or ".join(f"`{key}`" for key in self._keys)
        ways = [
            f"to use {what}, write `include {quote(file)} length {word}` in a road file"
            if file
            else f"to use {what}, set each edge's `length` to it"
            for word, what in choices.items()
        ]
        return ["; ".join([f"length 1 is taken for {which}, for want of a {wanted}", *ways])]

    def _no_length(self, road: str, key: str) -> InputError:
        if any(first(data, [key]) is not None for data in self._edges):
            hint = "Give it one, or in GraphML a <default>."
            return InputError(f"{self._name}: {road} has no `{key}`", hint=hint)
        others = listing([f"`{other}`" for other in _numeric(self._edges)])
        hint = f"Its edges have numbers under {others}." if others else "Its edges have no numbers."
        return InputError(f"no edge of {self._name} has the attribute `{key}`", hint=hint)


def filled(data: Attributes, default: Attributes) -> Attributes:
    """With its defaults, and with the attributes in any letter case also under small letters."""
    merged = {**default, **data}
    for key, value in list(merged.items()):
        if isinstance(key, str) and not key.islower() and missing(merged.get(key.lower())):
            merged[key.lower()] = value
    return merged


def first(data: Attributes, keys: Iterable[str]) -> object:
    for key in keys:
        if not missing(value := data.get(key if key in data else key.lower())):
            return value
    return None


def _numeric(edges: list[Attributes]) -> list[str]:
    """The attributes whose every value could be a length, the likeliest first."""
    fits: dict[str, bool] = {}
    for data in edges:
        for key, value in data.items():
            if isinstance(key, str) and fits.get(key, True) and not missing(value):
                try:
                    fits[key] = length(value, key) >= 0 and not _IDENTIFIER.fullmatch(key)
                except InputError:
                    fits[key] = False
    spelt = {key.lower(): key for key in sorted(fits, reverse=True) if fits[key]}
    return sorted(spelt.values(), key=lambda key: (not _LIKELY_LENGTH.search(key), key))


def missing(value: object) -> bool:
    return value is None or str(value).strip() in ("", "nan", "NaN")
