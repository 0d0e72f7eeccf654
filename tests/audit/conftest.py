import pytest

from tests.support.treasury import Treasury


@pytest.fixture
def paid(world):
    """January of the little book, from its statements to its complements."""
    treasury = Treasury(world)
    treasury.collect()
    treasury.pay()
    world.ok("cfdi", "stamp")
    return treasury
