from datetime import date

import pytest

from tests.support.data_services import Banxico, Cenace


@pytest.fixture
def waits():
    return []


@pytest.fixture
def cenace():
    with Cenace() as started:
        started.publish("BCA", "MTR", "07APD-230", date(2017, 6, 1), ["512.30", "-4.05"])
        yield started


@pytest.fixture
def banxico():
    with Banxico() as started:
        started.publish("SF43718", date(2017, 6, 1), "18.5941")
        yield started
