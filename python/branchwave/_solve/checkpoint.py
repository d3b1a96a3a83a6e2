"""Checkpoint files: a version line, a line of JSON, the engine's state, and a SHA-256 of those."""

import errno
import hashlib
import json
import os
import re
import time
import warnings
from typing import Any, BinaryIO

from .. import _core
from .._atomic import atomic_write
from .._errors import ProblemError
from .._input.numbers import as_integer
from .._input.paths import as_path
from .call import Call
from .fingerprint import first_difference, identify

_VERSION = 2
_FIRST_LINE = re.compile(rb"branchwave checkpoint (\d{1,9})\n")
_DIGEST_SIZE = hashlib.sha256().digest_size
_CHUNK = 1 << 20  # bytes hashed at a time
_INTERVAL = 2.0  # seconds between saves, at least
_SHARE = 0.05  # of the run's time spent on saves, at most
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Checkpoint:
    """The file at a path. It is read at once, and written only after `attach` has accepted it."""

    def __init__(self, path: object) -> None:
        given = as_path(path, "checkpoint")
        self._name, self._path = str(given), given.absolute()
        self._due = 0.0
        self._failing = False
        self._header, self._state = self._read()

    @property
    def seed(self) -> Any:
        """The stored run's seed; None if there is no file yet."""
        return self._header.get("seed")

    def attach(self, call: Call, run: _core.Run) -> None:
        """Restore `run` from the file if there is one, and make sure that it can be saved."""
        identity = identify(call, self._header)
        if self._header:
            if difference := first_difference(self._header, identity):
                raise self._refusal(f"belongs to another run: {difference}")
            try:
                run.restore(self._state)
            except ProblemError as error:
                raise self._refusal(f"cannot be resumed: {error}") from None
        self._run, self._header, self._state = run, identity, b""
        try:
            self._write()
        except OSError as error:
            if error.errno not in _DISK_FULL:
                raise ProblemError(
                    f"checkpoint {self._name!r} cannot be written ({error.strerror or error}); "
                    "choose a path in a directory that exists and is writable"
                ) from error
            self._report(error)

    def tick(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        """A failure costs the file's freshness, never the run."""
        try:
            self._write()
        except OSError as error:
            self._report(error)

    def report_restarts(self) -> None:
        if count := self._run.restarted():
            warnings.warn(
                f"checkpoint {self._name!r} was written by another version of branchwave, or on "
                f"another machine, and the partial sums of {count} of its points could not be "
                "continued without bias. They were computed afresh; finished points were kept",
                RuntimeWarning,
                stacklevel=3,
            )

    def _write(self) -> None:
        started = time.monotonic()
        head = f"branchwave checkpoint {_VERSION}\n{json.dumps(self._header)}\n".encode()
        state = self._run.state()
        digest = hashlib.sha256(head)
        digest.update(state)
        try:
            with atomic_write(self._path) as temporary, temporary.open("wb") as file:
                file.writelines([head, state, digest.digest()])
        finally:
            now = time.monotonic()
            self._due = now + max(_INTERVAL, (now - started) / _SHARE)
        self._failing = False

    def _report(self, error: OSError) -> None:
        if not self._failing:
            self._failing = True
            warnings.warn(
                f"checkpoint {self._name!r} could not be saved ({error.strerror or error}); "
                "any earlier one is intact, and the run goes on and will try again",
                RuntimeWarning,
                stacklevel=1,
            )

    def _read(self) -> tuple[dict[str, Any], bytes]:
        try:
            if not self._path.exists():
                return {}, b""
            if not self._path.is_file():
                raise self._refusal("is not a file")
            with self._path.open("rb") as file:
                first_line = file.readline(64)
                self._check_version(first_line)
                end = self._checked_length(file)
                file.seek(len(first_line))
                header = file.readline()
                state = file.read(max(end - file.tell(), 0))
        except OSError as error:
            raise self._refusal(f"cannot be read ({error.strerror})") from error
        try:
            identity = json.loads(header)
            as_integer(identity["seed"], "seed", 0, 2**64 - 1)
        except (ValueError, TypeError, LookupError, RecursionError):
            raise self._refusal("is damaged: its header cannot be read") from None
        return identity, state

    def _checked_length(self, file: BinaryIO) -> int:
        """Of all but the checksum. It is checked in chunks, since a damaged file may be huge."""
        length = max(file.seek(0, os.SEEK_END) - _DIGEST_SIZE, 0)
        file.seek(0)
        digest = hashlib.sha256()
        for start in range(0, length, _CHUNK):
            digest.update(file.read(min(_CHUNK, length - start)))
        if digest.digest() != file.read(_DIGEST_SIZE):
            raise self._refusal("is damaged: its checksum is wrong")
        return length

    def _check_version(self, first_line: bytes) -> None:
        match = _FIRST_LINE.fullmatch(first_line)
        if match is None:
            raise self._refusal("is damaged, or is not a branchwave checkpoint")
        if int(match[1]) > _VERSION:
            raise self._refusal(f"has format {int(match[1])}, from a newer branchwave")

    def _refusal(self, reason: str) -> ProblemError:
        return ProblemError(
            f"checkpoint {self._name!r} {reason}. It was left untouched; "
            "choose another path, or remove it to start afresh"
        )
