"""JSON as plain data, with an error that names what is wrong."""

from __future__ import annotations

import json
import re
from typing import Any

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.text.names import QUOTED
from specrev.text.source import Source, Span, straight_quotes

CUT_SHORT = "Is the file cut short? Mend it, or export it again."
MEND = "Mend the file, or export it again."

_COMMENT = re.compile(r"//|/\*|#")
_LAST_COMMA = re.compile(r",\s*[\]}]")


def read_json(source: Source) -> Any:
    depth = 0
    for bracket in re.findall(r"[\[\]{}]", re.sub(QUOTED, "", source.text)):
        depth += 1 if bracket in "[{" else -1
        if depth > limits.DATA_NESTING:
            message = f"{source.name} is nested beyond the limit of {limits.DATA_NESTING} levels"
            raise SizeLimitError(message)
    errors = []
    for text in (source.text, straight_quotes(source.text)):
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            errors.append(error)
        except ValueError:
            raise InputError(f"{source.name} has a number that is too long") from None
    raise _explained(source, max(errors, key=lambda error: error.pos), unclosed=depth > 0)


def shown(value: object) -> str:
    """A value from JSON or YAML for a message, as the file would spell it."""
    if isinstance(value, str):
        return value[:40]
    try:
        return json.dumps(value, ensure_ascii=False)[:40]
    except (TypeError, ValueError):  # from a NetworkX graph, it may be anything
        return str(value)[:40]


def _explained(source: Source, error: json.JSONDecodeError, unclosed: bool) -> InputError:
    if comment := _COMMENT.match(source.text, error.pos):
        return source.error(Span(*comment.span()), "JSON has no comments", "Remove this one.")
    # Python 3.13 points at the comma, and earlier releases at the bracket after it.
    comma = source.text.rfind(",", 0, error.pos + 1)
    found = _LAST_COMMA.match(source.text, max(comma, 0))
    if found and error.pos < found.end():
        message = "JSON allows no trailing comma after the last item"
        return source.error(Span(comma, comma + 1), message, "Remove it.")
    where = source.at(error.lineno, error.colno)
    if unclosed:
        return InputError(f"the JSON is cut short: {error.msg}", where, CUT_SHORT)
    return InputError(f"the JSON is malformed: {error.msg}", where, MEND)
