"""Runs a command: results on standard output, everything else on standard error."""

import sys
import warnings
from collections.abc import Sequence

from .._errors import ProblemError
from . import commands
from .arguments import parse
from .output import note

_BAD_INPUT = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
        try:
            command, settings = parse(sys.argv[1:] if argv is None else argv)
            return commands.RUN[command](settings)
        except SystemExit:  # after --help or --version
            return 0
        except KeyboardInterrupt:
            note("interrupted")
            return commands.INTERRUPTED
        except (ProblemError, ImportError) as error:
            note(f"error: {error}")
        except OSError as error:
            note(
                f"error: {error.filename}: {error.strerror}"
                if error.filename
                else f"error: {error}"
            )
        except MemoryError:
            note("error: out of memory; ask for fewer points")
        return _BAD_INPUT
