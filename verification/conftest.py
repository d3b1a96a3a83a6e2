"""The suite's account of false alarms."""

import pytest


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "false_alarm(rate): the chance that a statistical test fails a correct engine"
    )


@pytest.fixture
def alpha(request):
    """The false-alarm rate that the test states. Its tolerances must be derived from this."""
    marker = request.node.get_closest_marker("false_alarm")
    assert marker is not None, "a statistical test must be marked false_alarm(rate)"
    return marker.args[0]
