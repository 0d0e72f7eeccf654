from itertools import permutations

import pytest

from camara.sandbox.bank import Answer, Mishap
from camara.sandbox.identity import HOUSE
from camara.sandbox.pac.store import Store
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.service import eventually, serving
from tests.support.treasury import G001, G002, S001, Treasury
from tests.support.world import camara

pytestmark = pytest.mark.slow


@pytest.fixture
def backup(tmp_path):
    return tmp_path / "the backup.dump"


def test_a_backup_restores_whole_into_a_new_installation(world, empty_url, backup):
    Treasury(world).collect()
    world.ok("db", "backup", backup)
    restored = world.run("db", "restore", backup, CAMARA_DATABASE_URL=empty_url)
    assert restored.status == 0, restored.err
    assert world.run("position", PORTFOLIO, CAMARA_DATABASE_URL=empty_url).out == world.ok(
        "position", PORTFOLIO
    )


def test_nothing_is_overwritten_unasked_nor_by_a_bad_backup(world, backup):
    Treasury(world)
    world.ok("db", "backup", backup)
    assert "overwrites nothing" in world.refused("db", "backup", backup)
    assert "--replace" in world.refused("db", "restore", backup)

    before = world.ok("lines", PORTFOLIO)
    backup.write_bytes(backup.read_bytes()[:-200])
    assert "nothing was changed" in world.refused("db", "restore", backup, "--replace")
    backup.write_text("not a backup")
    assert "is not a backup" in world.refused("db", "restore", backup, "--replace")
    assert world.ok("lines", PORTFOLIO) == before


def test_a_sandboxs_backup_cannot_become_production(world, empty_url, backup, tmp_path):
    world.ok("db", "backup", backup)
    real = {"CAMARA_HOME": tmp_path / "real", "CAMARA_DATABASE_URL": empty_url}
    camara("init", **real)
    assert "not of a production database" in camara("db", "restore", backup, **real).err
    assert camara("verify", **real).status == 0


def test_an_old_backup_cannot_pay_again(world, backup):
    treasury = Treasury(world)
    treasury.collect()
    world.ok("db", "backup", backup)
    treasury.pay()
    world.ok("db", "restore", backup, "--replace")

    assert "have not been fetched" in treasury.as_approver("bank", "resume").err
    assert "restored from a backup" in treasury.send(treasury.approved()).err
    assert "no file of ours" in world.refused("bank", "sync")
    assert "2 debits not explained" in treasury.as_approver("bank", "resume").err

    for line, folio in zip(treasury.waiting(), (G001, G002), strict=True):
        assert treasury.as_approver("bank", "assign", line, "--folio", folio).status == 0
    [reply] = (file for file in world.json("bank", "files") if file["state"] == "quarantined")
    world.ok(
        "bank",
        "dismiss",
        reply["number"],
        "--reason",
        "From before the restore",
        "--user",
        "approver",
    )
    assert treasury.as_approver("bank", "resume").status == 0

    assert "is void" in treasury.send(1).err
    assert (treasury.open(), len(treasury.paid())) == ({}, 2)
    world.ok("verify")


@pytest.mark.parametrize("concept", [S001, "PAGO"], ids=["with its folio", "with none"])
@pytest.mark.parametrize("steps", list(permutations(["sync", "close", "resume"])), ids="-".join)
def test_receipts_for_a_month_that_the_backup_lacks_are_never_sent_back(
    world, backup, steps, concept
):
    world.today = "2020-02-17"
    world.load(**book.tables())
    world.add_treasury()
    world.ok("db", "backup", backup)
    book.settle(world, "2020-01")
    world.ok("sandbox", "deposit", PORTFOLIO, "S001", 1_305_000, "--concept", concept)
    world.ok("bank", "sync")
    world.ok("db", "restore", backup, "--replace")

    commands = {
        "sync": ("bank", "sync"),
        "close": ("settle", PORTFOLIO, "--through", "2020-01", "--backdate"),
        "resume": ("bank", "resume", PORTFOLIO, "--user", "planner"),
    }
    for step in steps:
        world.run(*commands[step])
        assert world.json("pay", "plan", PORTFOLIO, "--user", "planner")["orders"] == []
    world.ok(*commands["resume"])
    assert world.balance(PORTFOLIO, "Assets:Receivable:S001") == 0
    assert world.balance(PORTFOLIO, "Liabilities:Refund") == 0


def dismiss_replies(world, *more):
    files = (each for each in world.json("bank", "files") if each["state"] == "quarantined")
    told = "--reason", "From before the restore", "--user", "approver", *more
    return [world.run("bank", "dismiss", each["number"], *told) for each in files]


def test_no_line_becomes_a_refund_or_a_debt_until_its_month_is_closed_again(world, backup):
    world.today = "2020-02-17"
    world.load(**book.tables())
    world.ok("db", "backup", backup)
    treasury = Treasury(world)
    treasury.collect()
    treasury.pay()
    world.ok("db", "restore", backup, "--replace")
    world.add_treasury()
    world.run("bank", "sync")

    lines = world.json("bank", "lines", PORTFOLIO, "--waiting")
    assert len(lines) == 4
    for line in lines:
        assert "--party" not in line["suggestion"]
        refused = treasury.as_approver("bank", "assign", line["line"], "--party", "S001")
        assert "a document of 2020-01, which the restored books lack" in refused.err


@pytest.fixture
def unreported(world, backup):
    """The backup lacks a run that the bank has paid, and whose statement has not come."""
    treasury = Treasury(world)
    treasury.collect()
    treasury.sync()
    world.ok("db", "backup", backup)
    world.bank.mishandle_next(Answer.STATEMENT, Mishap.WITHHOLD)
    treasury.pay()
    world.ok("db", "restore", backup, "--replace")
    world.run("bank", "sync")
    return treasury


def test_the_reply_to_a_lost_run_holds_payments_until_its_debits_are_stated(unreported, world):
    [refused] = dismiss_replies(world)
    assert "would pay them twice" in refused.err
    assert "1 bank file not read" in unreported.as_approver("bank", "resume").err

    world.bank.release()
    world.run("bank", "sync")
    assert [each.status for each in dismiss_replies(world)] == [0]
    assert "2 debits not explained" in unreported.as_approver("bank", "resume").err


def test_the_banks_word_lets_the_reply_to_a_lost_run_be_dismissed(unreported, world):
    assert [each.status for each in dismiss_replies(world, "--nothing-pending")] == [0]


@pytest.mark.parametrize("debit_first", [True, False])
def test_a_lost_payment_that_came_back_is_owed_again_but_not_to_that_account(
    world, backup, debit_first
):
    treasury = Treasury(world)
    treasury.collect()
    world.ok("db", "backup", backup)
    treasury.pay()
    world.bank.return_payment(treasury.orders()[0]["order"], "03")
    world.ok("db", "restore", backup, "--replace")
    world.run("bank", "sync")

    debit, other, back = treasury.waiting()
    assert treasury.as_approver("bank", "assign", other, "--folio", G002).status == 0
    if debit_first:
        assert treasury.as_approver("bank", "assign", debit, "--folio", G001).status == 0
    refused = treasury.as_approver("bank", "assign", back, "--folio", G001)
    assert f"it is the return of {debit}" in refused.err
    [waiting] = (n for n in world.json("bank", "lines", PORTFOLIO) if n["line"] == back)
    assert waiting["suggestion"].startswith(f"--undoes {debit}")
    assert treasury.as_approver("bank", "assign", back, "--undoes", debit).status == 0

    assert treasury.open() == {G001: "1160000.00"}
    [left_out] = treasury.plan()["left_out"]
    assert "the bank refused the account" in left_out["reason"]
    assert [n for n in world.json("cfdi", "complements", PORTFOLIO) if n["fuf"] == G001] == []
    world.ok("verify")


def test_both_are_safe_while_the_service_runs(world, backup):
    treasury = Treasury(world)
    treasury.collect()
    run = treasury.approved()
    world.ok("db", "backup", backup)
    with serving(world.environment):
        eventually(lambda: len(treasury.paid()) == 2)
        world.ok("db", "backup", backup.with_name("later.dump"))
        world.ok("db", "restore", backup, "--replace")
        eventually(lambda: world.sql("SELECT FROM job_run WHERE job = 'checkpoint'"))
    assert (world.json("pay", "status", PORTFOLIO, run)[0]["status"], len(treasury.paid())) == (
        "void",
        2,
    )
    assert "restored from a backup" in world.ok("jobs")


def stamped_by_the_house(world):
    """Writes what the PAC's portal would give, and returns the folder."""
    records = Store(world.home / "sandbox" / "pac").records()
    (folder := world.folder / "from the PAC").mkdir(exist_ok=True)
    for record in (each for each in records if each.issuer == HOUSE.rfc):
        (folder / f"{record.uuid}.xml").write_text(record.xml, encoding="utf-8")
    return folder


def test_cfdis_stamped_since_the_backup_take_their_place(world, backup):
    treasury = Treasury(world)
    world.ok("db", "backup", backup)
    treasury.collect()
    world.ok("cfdi", "stamp")
    listed = "SELECT folio, uuid, state FROM cfdi_issued ORDER BY 1"
    before, folder = world.sql(listed), stamped_by_the_house(world)
    world.ok("db", "restore", backup, "--replace")

    refusal = world.refused("import", folder)
    assert refusal.count("the books have no such payment") == 2
    assert "None of the 4 CFDIs was loaded" in refusal
    world.run("bank", "sync")
    assert "4 CFDIs wait to be stamped" in treasury.as_approver("bank", "resume").err
    for _ in range(2):
        world.ok("import", folder)
    world.ok("cfdi", "stamp")
    assert world.sql(listed) == before
    assert len(list(stamped_by_the_house(world).iterdir())) == len(before) == 4
    world.ok("verify")


def test_resuming_warns_of_a_period_whose_cfdis_the_pac_may_have(world, backup):
    treasury = Treasury(world)
    world.ok("db", "backup", backup)
    world.today = "2020-03-06"
    world.ok("db", "restore", backup, "--replace")
    world.run("bank", "sync")
    assert "2020-02 is due, and not closed" in treasury.as_approver("bank", "resume").err


def test_a_cfdi_that_was_stamped_again_or_altered_is_not_taken(world, backup):
    treasury = Treasury(world)
    world.ok("db", "backup", backup)
    world.ok("cfdi", "stamp")
    first, _ = sorted(stamped_by_the_house(world).iterdir())
    world.ok("db", "restore", backup, "--replace")
    altered = world.folder / "altered.xml"
    altered.write_text(first.read_text().replace("2020-01", "2020-02"))
    assert "does not fit the books" in world.refused("import", altered)
    world.today = "2020-02-18"
    world.run("bank", "sync")
    treasury.as_approver("bank", "resume")
    world.ok("cfdi", "stamp")
    assert "has been stamped again" in world.refused("import", first)
