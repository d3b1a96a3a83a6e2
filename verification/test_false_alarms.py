"""The chance that a correct engine fails the suite, were every seed drawn afresh."""

import pytest


def test_the_stated_rates_add_up_to_less_than_one_in_a_thousand(stated_rates):
    assert sum(stated_rates) < 1e-3


def test_a_test_that_states_no_rate_gets_no_tolerance(request):
    with pytest.raises(AssertionError, match="must be marked false_alarm"):
        request.getfixturevalue("alpha")
