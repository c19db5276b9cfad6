"""What yEd's drawing of a node or an edge says: its text, its centre and its arrowheads.

Each function takes the `data` elements that hold graphics.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from specrev.errors import InputError
from specrev.maps.builder import number


def captions(graphics: Iterable[Element]) -> list[str]:
    texts = [
        part.get("Text") or part.text or ""
        for part in _parts(graphics)
        if part.tag in ("NodeLabel", "EdgeLabel", "Label", "Label.Text")
    ]
    return [" ".join(text.split()) for text in texts if text.strip()]


def centre(graphics: Iterable[Element]) -> tuple[float, float] | None:
    """On the screen, where y points down."""
    for part in _parts(graphics):
        if part.tag in ("Geometry", "RectD"):
            box = {key.lower(): value for key, value in part.items()}
            try:
                x, y = number(box.get("x"), "x"), number(box.get("y"), "y")
                width, height = (number(box.get(side, 0), side) for side in ("width", "height"))
            except InputError:
                return None
            return x + width / 2, y + height / 2
    return None


def arrowheads(graphics: Iterable[Element]) -> tuple[bool, bool] | None:
    """Whether there is one at the source, and at the target."""
    for part in _parts(graphics):
        if part.tag == "Arrows":
            return part.get("source", "none") != "none", part.get("target", "none") != "none"
    return None


def _parts(graphics: Iterable[Element]) -> Iterator[Element]:
    for data in graphics:
        # A group has a drawing for when it is open, and one for when it is closed.
        states = data.find("*/Realizers")
        if states is None:
            yield from data.iter()
        elif len(states):
            yield from states[-1 if states.get("active") == "1" else 0].iter()
