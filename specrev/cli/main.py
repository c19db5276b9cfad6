"""The entry point: choosing a command, and turning whatever goes wrong into an exit code."""

import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps

import typer

from specrev.cli import batch, demo, describe, run, streams
from specrev.errors import InternalError, LimitError, SpecrevError
from specrev.runtime.child import collect_seldom
from specrev.text.files import reason_of

_COMMANDS: dict[str, tuple[Callable[..., int], str | None]] = {
    "batch": (batch.batch, batch.EPILOG),
    "map": (describe.describe, None),
    "demo": (demo.demo, None),
}


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # unused, and slow to start
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    arguments = sys.argv[1:]
    name = arguments.pop(0) if arguments and arguments[0] in _COMMANDS else ""
    command, epilog = _COMMANDS.get(name, (run.run, run.EPILOG))
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.command(epilog=epilog, no_args_is_help=not name)(_guarded(command))
    app(arguments, prog_name=f"specrev {name}".strip())


def _guarded(command: Callable[..., int]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**options: object) -> None:
        try:
            code = command(**options)
            sys.stdout.flush()
        except KeyboardInterrupt:
            code = _fail(["interrupted"], 128 + signal.SIGINT)
        except BrokenPipeError:
            code = _fail([], 128 + signal.SIGPIPE)
        except SpecrevError as error:
            code = (
                4 if isinstance(error, InternalError) else 3 if isinstance(error, LimitError) else 2
            )
            _fail([str(problem) for problem in error.problems], code)
        except MemoryError:
            code = _fail(["the memory ran out"], 3)
        except OSError as error:
            code = _fail([f"cannot go on: {reason_of(error)}"], 2)
        except Exception as error:
            if os.environ.get("SPECREV_DEBUG"):
                raise
            bug = InternalError(f"unexpected {type(error).__name__}: {error}")
            code = _fail([f"{bug} SPECREV_DEBUG=1 shows where."], 4)
        gc.freeze()  # or Python walks everything once more as it exits
        raise typer.Exit(code)

    return guarded


def _fail(messages: list[str], code: int) -> int:
    with suppress(OSError):
        for message in messages:
            streams.tell("error", message, "bold red")
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            # Or Python would try again as it exits, and print a traceback.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return code
