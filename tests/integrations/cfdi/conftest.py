from functools import cache
from unittest.mock import patch

import pytest

from camara.integrations.cfdi import Csd, seal_invoice
from camara.sandbox import authority as authorities
from camara.sandbox.pac import SandboxPac
from tests.integrations.cfdi.examples import HOUSE, PASSWORD, invoice, line, penalty

_ready_key = cache(authorities.new_key)


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    made = authorities.Authority(tmp_path_factory.mktemp("authority"))
    assert made.certificate
    return made


@pytest.fixture(scope="session")
def issue(authority):
    """The files of a CSD. They all share a key, since making one is slow."""

    def files(rfc=HOUSE.rfc, **validity):
        with patch.object(authorities, "new_key", _ready_key):
            return authority.issue(rfc, "PRUEBAS", PASSWORD, **validity)

    return files


@pytest.fixture(scope="session")
def csd(issue):
    return Csd.load(*issue(), PASSWORD)


@pytest.fixture(scope="session")
def pac(tmp_path_factory, authority):
    return SandboxPac(tmp_path_factory.mktemp("pac"), authority)


@pytest.fixture(scope="session")
def stamped(csd, pac):
    return pac.stamp(seal_invoice(invoice(line(), penalty()), csd))
