"""Saving and loading solutions; docs/files.md describes the formats."""

from .dataframe import to_dataframe
from .files import check_format, read, save
from .netcdf import to_xarray

__all__ = ["check_format", "read", "save", "to_dataframe", "to_xarray"]
