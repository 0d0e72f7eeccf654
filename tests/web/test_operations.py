"""Treasury's less common operations, each sent from its form and seen in the books."""

import io
import zipfile
from unittest.mock import patch

import pytest

from camara.core.errors import UnavailableError
from camara.integrations.sftp import SftpLink
from camara.payments.stop import AFTER_RESTORE
from camara.sandbox.book import clabe_of
from camara.sandbox.identity import sandbox_pac
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.portal import text_of
from tests.support.treasury import G001, G002, S001, Treasury, entry, statement

P = "/portfolios/SLP-1-2017"


@pytest.fixture
def ana(site):
    site.add("ana", "treasury")
    return site.logged_in("ana")


def do(visitor, path, files=None, **fields):
    response = visitor.submit(path, files, **fields)
    assert (response.status_code, "done" in response.url.params) == (200, True), text_of(response)
    return text_of(response)


def test_documents_are_reissued_stamped_again_and_set_off(site, world, ana):
    treasury = Treasury(world)
    site.refresh("2020-02-12")
    sandbox_pac(world.installation.settings).fail_next("refuse")
    do(ana, f"{P}/cfdis/stamp")
    states = "SELECT state FROM cfdi_issued WHERE folio = :f"
    assert world.sql(states, f=S001) == [("refused",)]
    do(ana, f"{P}/cfdis/{S001}/retry")
    do(ana, "/jobs/run")
    assert world.sql(states, f=S001) == [("stamped",)]

    world.load(seller_contracts=book.table(book.second_seller(annual_price=12_000_000)))
    do(ana, f"{P}/reissue", fuf=G002.lower(), reason="Un precio equivocado")
    assert treasury.open()[G002] == "1160000.00"

    # January's invoice turns out to be for a plant that was not running, and a note reverses it.
    world.load(seller_contracts=book.table(book.seller(actual_cod="2020-02-20")))
    site.refresh("2020-03-09")
    do(ana, f"{P}/close/2020-02")
    site.refresh("2020-03-18")
    do(ana, "/parties/G001/set-off", portfolio=PORTFOLIO)
    assert ana.submit("/approvals/1/approve").status_code == 409
    site.add("beto", "treasury")
    do(site.logged_in("beto"), "/approvals/1/approve")
    assert treasury.open()[G001] == "400000.00"

    kept = ana.get("/verification/checkpoints").content
    assert "concuerdan con" in do(ana, "/verification/against", {"checkpoints": ("c.json", kept)})
    package = ana.get(f"{P}/reports/package?start=2020-02-01&end=2020-02-29").content
    assert any(G001[:-1] in name for name in zipfile.ZipFile(io.BytesIO(package)).namelist())


def test_bank_lines_and_files_are_identified_read_again_and_dismissed(site, world, ana):
    treasury, other = Treasury(world, invoiced=False), clabe_of("012", 5)
    site.refresh()
    amounts = 100, 200, 300, 400, -400
    first = statement("A", 500, 1100, *map(entry, amounts))
    do(ana, "/inputs/upload", {"files": ("banco.xml", first)})
    assert "No concilia" in text_of(ana.get(f"{P}/bank"))
    assert "Conciliado" in do(ana, f"{P}/bank/opening")
    for line, meaning, target in [
        ("B1", "folio", S001.lower()), ("B2", "party", "s001"), ("B3", "operator", ""),
        ("B5", "undoes", "B4"),
    ]:  # fmt: skip
        do(ana, f"{P}/bank/lines/{line}/assign", meaning=meaning, target=target)
    assert (treasury.waiting(), treasury.open()[S001]) == ({}, "1304700.00")

    downloads = world.bank.store.downloads
    (downloads / "1.xml").write_text("<broken")
    (downloads / "2.xml").write_text(statement("Z", 0, 10, entry(10), account=other))
    do(ana, f"{P}/bank/sync")
    world.load(portfolios=book.table(book.portfolio(portfolio="SLP-2/2017", clabe=other)))
    do(ana, "/bank-files/2/dismiss", reason="Dañado")
    do(ana, "/bank-files/3/retry")
    assert [each["state"] for each in world.json("bank", "files")] == ["read", "dismissed", "read"]

    do(ana, "/parties/G002/accounts/change", clabe=clabe_of("072", 5))
    do(ana, "/approvals/1/decline")
    assert world.sql("SELECT state FROM request") == [("declined",)]
    do(ana, "/parties/G002/accounts/test", portfolio=PORTFOLIO)
    assert any(folio.startswith("PRUEBA-") for folio in treasury.open())


def test_a_run_is_cancelled_and_one_in_doubt_is_resolved_and_rejected(site, world, ana):
    treasury = Treasury(world)
    treasury.collect()
    site.refresh()
    do(ana, f"{P}/runs/plan", on="2020-02-25")
    do(ana, f"{P}/runs/1/cancel")
    with world.database.transaction() as tx:
        tx.connection.exec_driver_sql(AFTER_RESTORE)
    assert ana.submit(f"{P}/bank/resume").status_code == 409
    do(ana, f"{P}/bank/sync")
    do(ana, f"{P}/bank/resume")

    assert treasury.approved() == 2
    with patch.object(SftpLink, "publish", side_effect=UnavailableError("the line was cut")):
        do(ana, f"{P}/runs/2/send")
    assert "Pregunte al banco si recibió la corrida 2" in text_of(ana.get("/today"))
    do(ana, f"{P}/runs/2/resolve", fate="arrived")
    assert world.sql("SELECT state FROM bank_outbox") == [("delivered",)]
    do(ana, f"{P}/runs/orders/{treasury.orders()[-1]['order']}/reject", reason="Lo dijo el banco")
    assert (treasury.open(), treasury.paid()) == ({G002: "580000.00"}, [])


def test_a_late_seller_is_granted_an_advance(site, world, ana):
    late = book.seller(annual_price=10_000_000, energy_mwh=10_000, cels=10_000, actual_cod="")
    prices = book.prices("2020-01-01", "2020-12-31", 600)
    world.today = "2021-01-15"
    world.load(**book.tables(seller_contracts=book.table(late), prices=prices))
    book.settle(world, "2020-12")
    world.load(
        cel_transfers=f"portfolio,contract,date,cels,reference\n{PORTFOLIO},1,2020-12-20,10000,A"
    )
    site.refresh()
    figures = {"contract": "1", "year": "2020", "cel_price": "300", "capacity_price": "0"}
    # 10,000 CELs at 300, with IVA.
    assert "3,480,000.00" in do(ana, f"{P}/contracts/advance", **figures)
