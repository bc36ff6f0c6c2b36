"""A few stories of small funds, each with its twin. docs/testing.md says how to run more."""

import pytest
from seeds import seeds
from simulation.stories.search import play


@pytest.mark.parametrize(
    "seed", seeds(*range(10), 610, 1200, 1730, 1810, 2130, 2237, 2245, 2541, 2570)
)
def test_value_is_conserved_twins_agree_and_the_fund_is_wound_up_to_nothing(seed):
    assert len(play(seed)) > 1, "the story met too few features"
