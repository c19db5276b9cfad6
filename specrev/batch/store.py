"""The results file: rows are added as they finish, and a second run picks up from them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from specrev.batch.rows import Codec, Csv, JsonLines, Row
from specrev.errors import InputError, printable
from specrev.runtime.child import not_unix
from specrev.text.files import reason_of, write_whole

RESUME = "The finished rows are kept: run the same command again to go on."


class Store:
    def __init__(self, path: Path, fingerprints: Mapping[str, str]) -> None:
        """Keeps the rows whose scenario still has that fingerprint."""
        self.path = path
        self.kept: dict[str, Row] = {}
        self.moved_to: Path | None = None
        self._codec: Codec = Csv() if path.suffix.lower() == ".csv" else JsonLines()
        self._lines: dict[str, str] = {}
        self._descriptor = -1
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file", hint="Give --out a file's name.")
        self._lock()
        try:
            self._resume(fingerprints)
            self._rewrite()
        except BaseException:
            os.close(self._descriptor)
            raise

    def add(self, row: Row) -> None:
        line = self._lines[row["scenario"]] = self._codec.line(row)
        data = _encoded([line])
        try:
            while data:
                data = data[os.write(self._descriptor, data) :]
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {reason_of(error)}", hint=RESUME) from None

    def close(self, finished: bool) -> None:
        try:
            if finished:
                self._rewrite()
        finally:
            os.close(self._descriptor)

    def _resume(self, fingerprints: Mapping[str, str]) -> None:
        names = {printable(name): name for name in fingerprints}
        rows = self._read(self.path)
        gone = [line for row, line in rows if printable(row["scenario"]) not in names]
        if gone and len(gone) == len(rows):
            raise self._refusal("holds the results of other scenarios")
        for row, line in rows:
            name = names.get(printable(row["scenario"]))
            if name is not None and row["fingerprint"] == fingerprints[name]:
                self.kept[name], self._lines[name] = row, line
        if gone:
            self.moved_to = self.path.with_suffix(".removed" + self.path.suffix)
            earlier = self._read(self.moved_to) if self.moved_to.exists() else []
            self._write(self.moved_to, dict.fromkeys([line for _, line in earlier] + gone))

    def _read(self, path: Path) -> list[tuple[Row, str]]:
        codec = self._codec
        text = path.read_bytes().decode("utf-8-sig", "replace")
        lines = [line for line in text.replace("\r\n", "\n").split("\n") if line.strip()]
        if codec.header and lines:
            first = lines.pop(0)
            if earlier := codec.reader(first):
                codec = earlier
            elif lines or not codec.header.startswith(first):
                raise self._refusal("is not the output of this version of specrev batch", path)
        rows = []
        for line in lines:
            if row := codec.row(line):
                rows.append((row, codec.current(line)))
            elif not codec.is_cut_short(line):
                raise self._refusal("is not the output of this version of specrev batch", path)
        return rows

    def _refusal(self, what: str, path: Path | None = None) -> InputError:
        message = f"{path or self.path} {what}, so it is not overwritten"
        return InputError(message, hint="Choose another --out, or move the file away.")

    def _rewrite(self) -> None:
        self._write(self.path, (self._lines[name] for name in sorted(self._lines)))
        self._lock()

    def _write(self, path: Path, lines: Iterable[str]) -> None:
        write_whole(path, _encoded(filter(None, [self._codec.header, *lines])))

    def _lock(self) -> None:
        try:
            import fcntl
        except ImportError:
            raise not_unix() from None
        try:
            descriptor = os.open(self.path, os.O_RDWR | os.O_APPEND | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {reason_of(error)}") from None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise InputError(f"another batch is writing to {self.path}") from None
        except OSError:
            pass  # some cluster file systems have no locks
        if self._descriptor >= 0:
            os.close(self._descriptor)
        self._descriptor = descriptor


def _encoded(lines: Iterable[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()
