"""The suite's account of false alarms."""

import pytest

RATES = pytest.StashKey()


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "false_alarm(rate): the chance that a statistical test fails a correct engine"
    )


@pytest.hookimpl(tryfirst=True)  # before `-m` selects, so that slow tests count too
def pytest_collection_modifyitems(config, items):
    markers = (item.get_closest_marker("false_alarm") for item in items)
    config.stash[RATES] = [marker.args[0] for marker in markers if marker]


@pytest.fixture
def stated_rates(pytestconfig):
    return pytestconfig.stash[RATES]


@pytest.fixture
def alpha(request):
    """The false-alarm rate that the test states. Its tolerances must be derived from this."""
    marker = request.node.get_closest_marker("false_alarm")
    assert marker is not None, "a statistical test must be marked false_alarm(rate)"
    return marker.args[0]
