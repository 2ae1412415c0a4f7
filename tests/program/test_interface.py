"""What a release has offered keeps working: interface.txt only ever grows."""

import interface
import pytest


@pytest.fixture(scope="module")
def offered(lidarbridge):
    return interface.offered_by(lidarbridge("describe"))


def test_nothing_released_is_removed_or_changed(offered):
    assert interface.withdrawn(offered) == []


def test_a_released_algorithm_gets_no_new_required_parameter(offered):
    assert interface.newly_required(offered) == []


def test_everything_offered_is_recorded(offered):
    assert offered <= interface.recorded(), "If the new names are to last, run packaging/generate."
