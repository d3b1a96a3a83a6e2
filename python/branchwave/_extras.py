"""Imports of optional packages."""

import importlib
from types import ModuleType


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say how to install the extra that provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs the optional package {module.partition('.')[0]} ({error}); "
            f'in a clone of branchwave, run: pip install ".[{extra}]"',
            name=module,
        ) from error
