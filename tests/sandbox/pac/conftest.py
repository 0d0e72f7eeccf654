import pytest

from camara.sandbox.authority import Authority
from tests.sandbox.pac.issuer import Issuer


@pytest.fixture(scope="session")
def issuer(tmp_path_factory):
    return Issuer(Authority(tmp_path_factory.mktemp("authority")))


@pytest.fixture
def pac(issuer, tmp_path):
    return issuer.new_pac(tmp_path / "pac")
