from contextlib import closing

import pytest

from tests.support.portal import site_of
from tests.support.world import World


@pytest.fixture
def site(world):
    with site_of(world) as served:
        yield served


@pytest.fixture(scope="module")
def shared_site(server, tmp_path_factory):
    """For a file whose tests leave each other's records alone."""
    with (
        server.database() as url,
        closing(World(tmp_path_factory.mktemp("shared"), url)) as world,
        site_of(world) as served,
    ):
        yield served
