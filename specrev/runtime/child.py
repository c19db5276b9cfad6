"""Calling a module's functions in another process, which may hang or crash without harm.

The child is a supervisor that imports the module once, and forks a server from that clean state
for each session. It also watches a pipe from its parent, so the server is stopped even when the
parent was killed outright.
"""

from __future__ import annotations

import gc
import importlib
import os
import pickle
import select
import signal
import struct
import subprocess
import sys
import threading
import time
from contextlib import suppress
from types import ModuleType
from typing import Any

from specrev.errors import SetupError, SpecrevError

_HEADER = struct.Struct("Q")
_BOOT = (
    "import sys; sys.path[:] = sys.argv[6:]; from specrev.runtime.child import supervise;"
    "supervise(sys.argv[1], *map(int, sys.argv[2:6]))"
)


def not_unix() -> SetupError:
    return SetupError(
        "specrev does not run on Windows itself: it needs Linux or macOS, as Spot does",
        hint="Use WSL: run `wsl --install`, then install specrev in that Linux.",
    )


class ChildDied(Exception):
    """The argument says how."""


class Child:
    def __init__(self, module: str, memory: int = 0) -> None:
        if sys.platform == "win32" or not hasattr(os, "fork"):
            raise not_unix()
        requests, self._requests = os.pipe()
        self._replies, replies = os.pipe()
        lifeline, self._lifeline = os.pipe()
        theirs = (requests, replies, lifeline)
        self._lock = threading.Lock()
        self._stopped = False
        self._process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, module, *map(str, (memory, *theirs, *sys.path))],
            pass_fds=theirs,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        for descriptor in theirs:
            os.close(descriptor)

    @property
    def alive(self) -> bool:
        return not self._stopped and self._process.poll() is None

    def call(self, function: str, *arguments: Any, seconds: float) -> Any:
        """Raises `TimeoutError`, `ChildDied` or what the function raised."""
        try:
            _send(self._requests, (function, arguments))
            deadline = time.monotonic() + seconds
            poller = select.poll()
            poller.register(self._replies, select.POLLIN)
            while not poller.poll(1000 * max(0.0, min(deadline - time.monotonic(), 60))):
                if time.monotonic() >= deadline:
                    raise TimeoutError
            failed, value = _receive(self._replies)
        except (EOFError, BrokenPipeError):
            code = self._process.wait()
            self.close()
            raise ChildDied(_cause_of_death(code)) from None
        except BaseException:
            self.close()
            raise
        if failed:
            raise value
        return value

    def forget(self) -> None:
        """End the session: the next call meets a process that has done nothing yet."""
        try:
            _send(self._requests, None)
        except BrokenPipeError:
            self.close()

    def stop(self) -> None:
        """End the processes. Safe from any thread: a call in progress raises `ChildDied`."""
        with self._lock:
            if not self._stopped:
                self._stopped = True
                # A byte, since a process forked from ours may hold the pipe open too.
                with suppress(BrokenPipeError):
                    os.write(self._lifeline, b"x")
                os.close(self._lifeline)
        self._process.wait()

    def close(self) -> None:
        self.stop()
        for descriptor in {self._requests, self._replies} - {-1}:
            os.close(descriptor)
        self._requests = self._replies = -1


def _cause_of_death(code: int) -> str:
    number = -code if code < 0 else code - 128
    if number in signal.valid_signals():
        return signal.strsignal(number) or f"signal {number}"
    return f"exit code {code}"


def _send(descriptor: int, message: object) -> None:
    data = pickle.dumps(message)
    view = memoryview(_HEADER.pack(len(data)) + data)
    while view:
        view = view[os.write(descriptor, view) :]


def _receive(descriptor: int) -> Any:
    (size,) = _HEADER.unpack(_read(descriptor, _HEADER.size))
    return pickle.loads(_read(descriptor, size))


def _read(descriptor: int, size: int) -> bytes:
    # Unbuffered: what follows belongs to the next session's process.
    data = bytearray()
    while len(data) < size:
        chunk = os.read(descriptor, min(size - len(data), 1 << 20))
        if not chunk:
            raise EOFError
        data += chunk
    return bytes(data)


def collect_seldom() -> None:
    """For processes of our own: the searches make many objects, and few cycles."""
    gc.set_threshold(100_000, 20, 100)


def supervise(name: str, memory: int, requests: int, replies: int, lifeline: int) -> None:
    """The child's main function."""
    collect_seldom()
    module: ModuleType | SpecrevError
    try:
        module = importlib.import_module(name)
    except SpecrevError as error:
        module = error
    while True:
        ended, held = os.pipe()
        server = os.fork()
        if server == 0:
            code = 1
            try:
                _limit_memory(memory)
                _serve(module, requests, replies)
                code = 0
            finally:
                os._exit(code)
        os.close(held)
        poller = select.poll()
        for descriptor in (ended, lifeline):
            poller.register(descriptor, select.POLLIN)
        abandoned = lifeline in dict(poller.poll())
        if abandoned:
            os.kill(server, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(server, 0)[1])
        os.close(ended)
        if abandoned or code:
            os._exit(code if code >= 0 else 128 - code)


def _limit_memory(memory: int) -> None:
    import resource  # absent on Windows, where `Child` refuses to start

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    if memory and sys.platform == "linux" and (soft == resource.RLIM_INFINITY or memory < soft):
        resource.setrlimit(resource.RLIMIT_AS, (memory, hard))


def _serve(module: ModuleType | SpecrevError, requests: int, replies: int) -> None:
    while (request := _receive(requests)) is not None:
        function, arguments = request
        try:
            if isinstance(module, SpecrevError):
                raise module
            reply = False, getattr(module, function)(*arguments)
        except Exception as error:
            reply = True, _sendable(error)
        _send(replies, reply)


def _sendable(error: Exception) -> Exception:
    """A compiled library's own exceptions may not survive pickling."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error
