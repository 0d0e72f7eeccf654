import pytest

from tests.support.treasury import Treasury


@pytest.fixture
def treasury(world):
    return Treasury(world)
