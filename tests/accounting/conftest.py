import pytest

from tests.support.treasury import Treasury


@pytest.fixture
def treasury(world):
    return Treasury(world)


@pytest.fixture
def paid(treasury):
    """January's statements were collected and paid in February, and it is 2 March."""
    treasury.collect()
    treasury.pay()
    treasury.world.ok("cfdi", "stamp")
    treasury.world.today = "2020-03-02"
    return treasury
