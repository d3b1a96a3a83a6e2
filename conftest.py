"""Tells the slow tests, which `make test` leaves to `make test-slow`, from the rest."""

import pytest


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    for item in items:
        cases = item.get_closest_marker("slow_cases")
        if cases and any(text in item.callspec.id for text in cases.args):
            item.add_marker("slow")
