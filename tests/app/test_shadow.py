"""Nothing leaves a shadow installation, whatever its settings name."""

import io
import socket
import zipfile
from contextlib import closing

import pytest
from pypdf import PdfReader

from tests.support import little_book as book
from tests.support.clock import at
from tests.support.little_book import PORTFOLIO
from tests.support.portal import site_of
from tests.support.production import Production
from tests.support.taking_over import AS_PLANNER
from tests.support.treasury import C001, S001, entry, statement
from tests.support.world import camara

_SETTINGS = """
[house]
rfc = "CCP150101AA1"
postal_code = "06600"
email = "tesoreria@camara.example"
[banks.main]
host = "127.0.0.1"
port = {port}
username = "camara"
password = "secret"
host_key = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDXWcb7bYxmBmFgSUTWv1Y1oW5x0zXqLxQxFQYbZl0m1"
timeout_seconds = 1
[cfdi]
sat_status_url = "http://127.0.0.1:{port}/sat"
[pac]
provider = "finkok"
url = "http://127.0.0.1:{port}"
username = "camara"
password = "secret"
timeout_seconds = 1
[mail]
host = "127.0.0.1"
port = {port}
security = "none"
sender = "avisos@camara.example"
"""


class Shadow(Production):
    init = ("init", "--shadow")


@pytest.fixture
def listener():
    """Every service in the settings is at this address."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server


@pytest.fixture
def shadow(tmp_path, empty_url, listener):
    """January is closed, and both buyers have paid it."""
    (tmp_path / "home").mkdir()
    (tmp_path / "home/camara.toml").write_text(_SETTINGS.format(port=listener.getsockname()[1]))
    with closing(Shadow(tmp_path, empty_url)) as made:
        with at("2020-02-10 10:00"):
            made.load(**book.tables())
            made.add_treasury()
            made.ok("jobs", "run")
        with at("2020-02-24 10:00"):
            paid = entry(1_305_000, S001), entry(439_351, C001)
            (path := tmp_path / "statement.xml").write_text(statement("E1", 0, 1_744_351, *paid))
            made.ok("import", path)
            yield made


def test_no_command_job_or_page_reaches_anything(shadow, listener):
    assert shadow.json("pay", "plan", PORTFOLIO, *AS_PLANNER)["run"] == 1  # A refund of one peso.
    shadow.tamper("UPDATE payment_run SET (status, approved_by) = ('approved', 'approver')")
    for command in (
        ("pay", "send", PORTFOLIO, 1, *AS_PLANNER),
        ("bank", "sync"),
        ("cfdi", "stamp"),
        ("contracts",),
        ("risk", "defaulters"),
    ):
        assert "shadow installation" in shadow.refused(*command)
    assert "shadow installation" in shadow.refused("sandbox", "serve")
    assert "no simulated bank" in shadow.refused("sandbox", "pay", PORTFOLIO)
    shadow.run("jobs", "run", CAMARA_MODE="production")
    shadow.ok("doctor")
    with site_of(shadow) as site:
        site.add("ana", "treasury")
        api, path = site.with_token("ana"), "/portfolios/SLP-1-2017"
        for operation in ("bank/sync", "cfdis/stamp", "runs/1/send"):
            assert api.write(f"{path}/{operation}").status_code == 409
        for public in ("/public/contracts", "/public/defaulters"):
            assert site.visitor().get(public).status_code == 409
            assert site.visitor().read(public).status_code == 409

    with pytest.raises(BlockingIOError):
        listener.accept()
    assert shadow.sql("SELECT count(*) FROM bank_outbox") == [(0,)]
    assert shadow.json("notices", "--party", "C001")  # They are kept, to be read.
    assert not {"stamp", "send_run"} & {task["do"] for task in shadow.json("today")}


def test_the_same_settings_do_reach_it_in_production(tmp_path, empty_url, listener):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/camara.toml").write_text(_SETTINGS.format(port=listener.getsockname()[1]))
    with closing(Production(tmp_path, empty_url)) as house:
        house.run("bank", "sync")
    with listener.accept()[0] as connection:
        assert connection.getpeername()[0] == "127.0.0.1"


def test_every_page_and_pdf_says_so(shadow, tmp_path):
    shadow.ok("statements", PORTFOLIO, "--save", tmp_path / "out")
    days = "--from", "2020-02-01", "--to", "2020-02-29"
    shadow.ok("audit", "package", PORTFOLIO, tmp_path / "package.zip", *days)
    pdfs = [path.read_bytes() for path in (tmp_path / "out").glob("*.pdf")]
    with zipfile.ZipFile(tmp_path / "package.zip") as package:
        pdfs += (package.read(name) for name in package.namelist() if name.endswith(".pdf"))
    with site_of(shadow) as site:
        site.add("ana", "treasury")
        ana = site.logged_in("ana")
        pdfs.append(ana.get("/portfolios/SLP-1-2017/statements/0202002G001117001/file").content)
        for page in (ana.get("/today"), ana.get("/nowhere"), site.visitor().get("/")):
            assert "En paralelo" in page.text
    assert len(pdfs) == 9
    for page in (page for pdf in pdfs for page in PdfReader(io.BytesIO(pdf)).pages):
        assert "SIN VALIDEZ" in page.extract_text()


def test_it_never_becomes_production(shadow, tmp_path, server):
    shadow.ok("db", "backup", tmp_path / "backup")
    assert "holds a shadow installation" in shadow.refused("init")
    settings = shadow.home / "camara.toml"
    settings.write_text(settings.read_text().replace('"shadow"', '"production"'))
    assert "this is a shadow one" in shadow.refused("bank", "sync")
    with server.database(empty=True) as url:
        elsewhere = {"CAMARA_HOME": tmp_path / "live", "CAMARA_DATABASE_URL": url}
        assert camara("init", **elsewhere).status == 0
        assert (
            "not of a production" in camara("db", "restore", tmp_path / "backup", **elsewhere).err
        )
