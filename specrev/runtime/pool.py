"""Child processes that are kept for the next caller, so that a module is imported once."""

from __future__ import annotations

import atexit
import os
from collections.abc import Iterator
from contextlib import contextmanager

from specrev.runtime.child import Child


class Pool:
    def __init__(self, module: str, memory: int = 0) -> None:
        self._module, self._memory = module, memory
        self._idle: list[Child] = []
        atexit.register(self.close)
        if hasattr(os, "fork"):
            os.register_at_fork(after_in_child=self._idle.clear)

    def start_early(self) -> None:
        """Let the module load while the caller does something else."""
        self.give_back(self.take())

    def take(self) -> Child:
        while True:
            try:
                child = self._idle.pop()
            except IndexError:
                return Child(self._module, self._memory)
            if child.alive:
                return child
            child.close()

    def give_back(self, child: Child) -> None:
        self._idle.append(child)

    @contextmanager
    def child(self) -> Iterator[Child]:
        child = self.take()
        try:
            yield child
        finally:
            self.give_back(child)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()
