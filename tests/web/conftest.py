import pytest

from tests.support.portal import site_of


@pytest.fixture
def site(world):
    with site_of(world) as served:
        yield served
