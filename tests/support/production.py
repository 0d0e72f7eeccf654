"""A production installation, whose PAC and SAT are the simulated ones on loopback."""

from contextlib import closing, contextmanager

from camara.sandbox import pac
from camara.sandbox.authority import Authority
from camara.sandbox.identity import HOUSE
from tests.support.world import World

_SETTINGS = """
[controls]

[house]
name = "{house.name}"
rfc = "{house.rfc}"
postal_code = "{house.postal_code}"
[cfdi]
certificate = "csd.cer"
key = "csd.key"
password = "secret"
sat_status_url = "{url}/sat"
[pac]
provider = "finkok"
url = "{url}"
username = "{pac.username}"
password = "{pac.password}"
attempts = 1
"""


class Production(World):
    """Its date is the clock's: see `tests.support.clock`."""

    init = ("init",)

    @property
    def environment(self):
        return {name: each for name, each in super().environment.items() if name != "CAMARA_TODAY"}


@contextmanager
def production(folder, url):
    """Gives the installation and its PAC."""
    authority = Authority(folder / "authority")
    simulated = pac.SandboxPac(folder / "pac", authority)
    (home := folder / "home").mkdir()
    files = authority.issue(HOUSE.rfc, HOUSE.name, "secret")
    for name, content in zip(("csd.cer", "csd.key"), files, strict=True):
        (home / name).write_bytes(content)
    with pac.serve(simulated) as address:
        text = _SETTINGS.format(house=HOUSE, url=address, pac=simulated)
        (home / "camara.toml").write_text(text, encoding="utf-8")
        with closing(Production(folder, url)) as made:
            yield made, simulated
