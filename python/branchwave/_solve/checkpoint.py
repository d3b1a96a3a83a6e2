"""Checkpoint files: a version line, a line of JSON, the engine's state, and a SHA-256 of those."""

import errno
import hashlib
import json
import re
import time
import warnings
from typing import Any

from .. import _core
from .._atomic import atomic_write
from .._errors import ProblemError
from .._input.numbers import as_integer
from .._input.paths import as_path
from .fingerprint import first_difference, identify
from .job import Job

_VERSION = 1
_FIRST_LINE = re.compile(rb"branchwave checkpoint (\d{1,9})\n")
_DIGEST_SIZE = hashlib.sha256().digest_size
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

    def attach(self, job: Job, run: _core.Run) -> None:
        """Restore `run` from the file if there is one, and make sure that it can be saved."""
        identity = identify(job)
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
                header, rest = file.readline(), memoryview(file.read())
        except OSError as error:
            raise self._refusal(f"cannot be read ({error.strerror})") from error
        state = rest[:-_DIGEST_SIZE]
        digest = hashlib.sha256(first_line + header)
        digest.update(state)
        if digest.digest() != rest[-_DIGEST_SIZE:]:
            raise self._refusal("is damaged: its checksum is wrong")
        try:
            identity = json.loads(header)
            as_integer(identity["seed"], "seed", 0, 2**64 - 1)
        except (ValueError, TypeError, LookupError, RecursionError):
            raise self._refusal("is damaged: its header cannot be read") from None
        return identity, bytes(state)

    def _check_version(self, first_line: bytes) -> None:
        match = _FIRST_LINE.fullmatch(first_line)
        if match is None:
            raise self._refusal("is damaged, or is not a branchwave checkpoint")
        if int(match[1]) != _VERSION:
            age = "a newer" if int(match[1]) > _VERSION else "an older"
            raise self._refusal(f"has format {int(match[1])}, from {age} branchwave")

    def _refusal(self, reason: str) -> ProblemError:
        return ProblemError(
            f"checkpoint {self._name!r} {reason}. It was left untouched; "
            "choose another path, or remove it to start afresh"
        )
