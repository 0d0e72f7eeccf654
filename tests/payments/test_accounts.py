from decimal import Decimal

from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, TRUST, party, table
from tests.support.treasury import G001, Treasury

NEW, BACKUP = clabe_of("014", 55), clabe_of("072", 66)


def payees(world):
    return {each.concept: each.payee_clabe for each in world.bank.payments()}


def change(world, *arguments):
    world.ok("accounts", *arguments, "--user", "planner")
    [request] = (each for each in world.json("approvals", "list") if each["state"] == "pending")
    return world.run("approvals", "approve", request["number"], "--user", "approver")


def send_from(world, clabe, amount):
    world.bank.deposit(
        TRUST,
        Decimal(amount),
        "PRUEBA",
        payer_clabe=clabe,
        payer_name="G001",
        payer_rfc=book.RFCS["G001"],
    )
    world.ok("bank", "sync")


def with_backup(world, verified_on):
    others = (party(key, backup_clabe="") for key in ("G002", "S001", "C001"))
    first = party("G001", accounts_verified_on=verified_on, backup_clabe=BACKUP)
    return Treasury(world, parties=table(first, *others))


def test_until_a_change_takes_effect_the_old_account_is_paid(treasury, world):
    assert change(world, "change", "G001", NEW).status == 0
    treasury.collect()
    treasury.pay()
    assert payees(world)[G001] == book.CLABES["G001"]
    assert NEW in world.ok("notices", "--party", "G001")


def test_a_new_account_is_paid_only_after_ten_business_days_and_both_test_transfers(
    treasury, world
):
    treasury.collect()
    change(world, "change", "G001", NEW)
    assert [
        each["from_day"] for each in world.json("accounts", "list") if each["clabe"] == NEW
    ] == ["2020-03-09"]
    world.today = "2020-03-09"
    vouching = world.write(
        parties=table(party("G001", clabe=NEW, accounts_verified_on="2020-03-09"))
    )
    assert "verified only by" in world.refused("import", vouching)
    world.load(parties=table(party("G001", clabe=NEW)))

    for _ in range(2):
        world.ok("accounts", "test", PORTFOLIO, "G001", "--user", "planner")
    treasury.pay()
    [test] = (each for each in world.bank.payments() if each.payee_clabe == NEW)
    assert (test.concept, 1 <= test.amount < 50) == ("PRUEBA-1", True)
    send_from(world, book.CLABES["G001"], "5.00")
    assert "the account of G001 is not verified" in str(treasury.plan()["left_out"])

    send_from(world, NEW, "49.99")
    treasury.pay()
    assert payees(world)[G001] == NEW
    world.ok("verify")


def test_a_change_needs_a_sound_clabe_and_can_be_declined(treasury, world):
    assert "is not a CLABE" in world.refused(
        "accounts", "change", "G001", NEW[:-1] + str(9 - int(NEW[-1])), "--user", "planner"
    )
    world.ok("accounts", "change", "G001", NEW, "--user", "planner")
    world.ok("approvals", "decline", 1, "--user", "approver")
    assert "was declined" in world.refused("approvals", "approve", 1, "--user", "approver")
    assert NEW not in world.ok("accounts", "list")


def test_a_recently_tested_backup_is_promoted_at_once_and_voids_an_approved_run(world):
    treasury = with_backup(world, "2019-08-24")
    treasury.collect()
    run = treasury.approved()
    assert change(world, "promote", "G001").status == 0
    assert "account of G001 has changed" in treasury.send(run).err
    treasury.pay()
    assert payees(world)[G001] == BACKUP


def test_a_backup_tested_over_six_months_ago_is_not(world):
    with_backup(world, "2019-08-16")
    assert "no backup account tested in the last 6 months" in world.refused(
        "accounts", "promote", "G001", "--user", "planner"
    )


def test_a_test_transfer_waits_until_the_operator_has_the_money(treasury, world):
    world.ok("sandbox", "pay", PORTFOLIO, "--party", "S001")
    world.ok("accounts", "test", PORTFOLIO, "G001", "--user", "planner")
    plan = treasury.plan()
    assert (plan["run"], "the operator must deposit" in plan["left_out"][0]["reason"]) == (
        None,
        True,
    )
