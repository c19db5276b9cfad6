"""The options that several commands take."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from specrev.revision.options import Options


def solving(*names: str) -> Callable[[Callable[..., int]], Callable[..., int]]:
    """Turn a command's `options: Options` into a flag for each named field, or for all."""
    chosen = [option for option in fields(Options) if option.name in names or not names]

    def decorate(command: Callable[..., int]) -> Callable[..., int]:
        @wraps(command)
        def with_flags(**values: Any) -> int:
            given = {option.name: values.pop(option.name) for option in chosen}
            return command(options=Options.given(given), **values)

        parameters: list[inspect.Parameter] = []
        for parameter in inspect.signature(command).parameters.values():
            parameters += map(_flag, chosen) if parameter.name == "options" else [parameter]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {one.name: one.annotation for one in parameters}
        return with_flags

    return decorate


def _flag(option: Any) -> inspect.Parameter:
    repeated = isinstance(option.default, tuple)
    kind = list[str] | None if repeated else type(option.default)
    kind = Path | None if option.default is None else kind
    flag = Option(f"--{option.name}", show_default=bool(option.default), **option.metadata)
    return inspect.Parameter(
        option.name,
        inspect.Parameter.POSITIONAL_OR_KEYWORD,
        default=None if repeated else option.default,
        annotation=Annotated[kind, flag],
    )


CheckFlag = Annotated[bool, Option("--check", help="Exit 1 if a revision is needed.")]
JsonFlag = Annotated[bool, Option("--json", help="Print JSON instead of the report.")]
HtmlFlag = Annotated[
    Path | None, Option(metavar="FILE", help="Draw the answer on a self-contained page.")
]
