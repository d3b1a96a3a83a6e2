"""Saving and loading solutions; docs/files.md describes the formats."""

from .files import check_format, read, save
from .netcdf import to_xarray

__all__ = ["check_format", "read", "save", "to_xarray"]
