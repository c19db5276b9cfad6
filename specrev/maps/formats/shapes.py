"""Checks on the shape of JSON and YAML data. `what` says where in the file it stands."""

from __future__ import annotations

from typing import Any

from specrev.errors import InputError
from specrev.text.jsondata import CUT_SHORT, MEND, shown


def mapping(value: object, what: str) -> dict[Any, Any]:
    if not isinstance(value, dict):
        raise _wrong(value, what, "a mapping")
    return value


def sequence(value: object, what: str, least: int = 0) -> list[Any]:
    if not isinstance(value, list) or len(value) < least:
        raise _wrong(value, what, f"a list of {least} or more items" if least else "a list")
    return value


def flag(value: object, what: str) -> bool:
    text = str(value).lower()
    if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise _wrong(value, what, "true or false")
    return text in ("true", "yes", "on", "1")


def _wrong(value: object, what: str, wanted: str) -> InputError:
    if value is None:
        return InputError(f"{what} should be {wanted}, but is missing or null", hint=CUT_SHORT)
    hint = CUT_SHORT if isinstance(value, list) else MEND
    return InputError(f"{what} should be {wanted}, but is `{shown(value)}`", hint=hint)
