"""IVA falls due when an invoice is paid."""

import os
import random
from decimal import Decimal

import pytest

from tests.support import little_book as book
from tests.support.accountant import AS_PLANNER, check_month, closing, iva, iva_in_complements
from tests.support.little_book import PORTFOLIO, RFCS, TRUST
from tests.support.safety_net import Net
from tests.support.treasury import G002, S001

# January's, on 1,500,000 of energy, and on the fee of 3,750.
OF_ENERGY, OF_FEE = 240_000, 600
PAID_BY = ("by_transfer", "by_set_off", "by_collateral")


def diot(world, month):
    """The filled fields of each line, by its RFC."""
    lines = [
        line.split("|") for line in world.ok("accounting", "diot", "--month", month).splitlines()
    ]
    assert {(len(n), n[0], n[1], n[53]) for n in lines} <= {(54, "04", "85", "01")}
    return {n[2]: {at: int(text) for at, text in enumerate(n[3:53], 4) if text} for n in lines}


def test_what_is_invoiced_is_pending_until_it_is_paid(treasury, world):
    treasury.transfer("S001", 652_500, S001)
    treasury.sync()
    ours, theirs, _, payable = iva(world, "2020-02")
    assert ours["invoiced"] == OF_ENERGY + OF_FEE
    assert ours["by_transfer"] == 180_000 / 2
    assert ours["pending_after"] == OF_ENERGY + OF_FEE - 90_000
    assert theirs["pending_after"] == OF_ENERGY
    assert payable["iva_due"] == 90_000
    assert diot(world, "2020-02") == {}

    world.today = "2020-03-02"
    treasury.collect()
    treasury.pay()
    ours, theirs, _, payable = iva(world, "2020-03")
    assert ours["pending_before"] == ours["by_transfer"] == OF_ENERGY + OF_FEE - 90_000
    assert ours["pending_after"] == theirs["pending_after"] == 0
    assert payable["iva_due"] == OF_FEE - 90_000
    assert closing(world, "2020-02")["213-01"] == 90_000
    assert closing(world, "2020-03")["213-01"] == OF_FEE
    assert diot(world, "2020-03") == {
        RFCS["G001"]: {12: 1_000_000, 22: 160_000},
        RFCS["G002"]: {12: 500_000, 22: 80_000},
    }


def test_an_order_counts_when_it_is_debited_and_a_return_takes_that_back(treasury, world):
    treasury.collect()
    world.bank.delay_processing(True)
    world.today = "2020-02-28"
    treasury.pay()
    assert iva(world, "2020-02")[1]["by_transfer"] == 0
    world.today = "2020-03-02"
    world.bank.behave()
    treasury.sync()
    assert iva(world, "2020-03")[1]["by_transfer"] == OF_ENERGY

    world.today = "2020-04-01"
    world.bank.return_payment(
        next(n for n in world.bank.payments() if n.concept == G002).tracking_key
    )
    world.run("bank", "sync")
    assert iva(world, "2020-03")[1]["by_transfer"] == OF_ENERGY
    assert iva(world, "2020-04")[1]["pending_after"] == 80_000
    assert diot(world, "2020-04") == {RFCS["G002"]: {13: 500_000}}
    assert "More came back" in world.run("accounting", "diot", "--month", "2020-04").err


def test_the_banks_iva_and_isr_are_no_fees(paid, world):
    for amount, text in (
        (100, "COMISION SPEI MAS IVA"),
        (16, "I.V.A. COMISION"),
        (7, "RETENCION I.S.R."),
    ):
        world.bank.charge_fee(TRUST, Decimal(amount), text)
    world.bank.pay_interest(TRUST, Decimal(90))
    paid.sync()
    books = closing(world, "2020-03")
    assert [books[n] for n in ("701-01", "114-01", "702-01")] == [100, 7, 90]
    assert books["213-01"] == OF_FEE - 16
    assert iva(world, "2020-03")[2]["iva_due"] == -16
    assert "bank 012" in world.run("accounting", "diot", "--month", "2020-03").err
    with (world.home / "camara.toml").open("a") as settings:
        settings.write('\n[house.bank_rfcs]\n012 = "BAN830831AB1"\n')
    assert diot(world, "2020-03") == {"BAN830831AB1": {12: 100, 22: 16}}


def test_no_transfer_and_no_tax_without_its_base_is_taken_for_the_banks(treasury, world):
    treasury.transfer(None, 777)
    for amount in (160, 1000):
        world.bank.take_back(TRUST, Decimal(amount), "CARGO")
    world.run("bank", "sync")
    for line, kind, refusal in (
        ("B1", "bank-fee", "a transfer with the account"),
        ("B2", "bank-iva", "identify its fee first"),
        ("B2", "withheld-isr", "more than any interest"),
    ):
        assert refusal in treasury.ask("bank", "assign", line, "--as", kind).err
    treasury.assign("B3", "--as", "bank-fee")
    treasury.assign("B2", "--as", "bank-iva")
    assert iva(world, "2020-02")[2]["iva_due"] == -160


def test_a_sellers_credit_note_is_a_refund_in_the_diot(paid, world):
    world.today = "2020-03-06"
    world.load(seller_contracts=book.table(book.seller(annual_price=11_880_000)))
    book.settle(world, "2020-02")
    world.ok("sandbox", "invoice", PORTFOLIO)
    world.today = "2020-03-23"
    paid.collect()
    paid.pay()
    # February at the new price, less January's 10,000 too much.
    assert diot(world, "2020-03")[RFCS["G001"]] == {12: 990_000, 13: 10_000, 22: 158_400 - 1_600}


def pays_somehow(net, dice):
    owed = net.world.sql(
        "SELECT party, folio, open FROM open_item WHERE side = 'receivable' AND open > 0 ORDER BY 2"
    )
    for party, folio, amount in (
        each for each in owed if each[0] != "C002" and dice.random() < 0.8
    ):
        part = dice.choice([amount, Decimal(dice.randint(1, int(amount * 100))) / 100])
        net.world.ok("sandbox", "deposit", PORTFOLIO, party, part, "--concept", folio)
    net.world.run("bank", "sync")


def undoes_a_receipt(net, dice):
    if lines := net.world.sql(
        "SELECT 'B' || number FROM bank_line WHERE kind = 'receipt' ORDER BY number"
    ):
        net.undo(line := dice.choice(lines)[0])
        net.assign(line, "--party", dice.choice(["S001", "C001"]))


def pays_what_it_can(net, _):
    net.world.run("sandbox", "invoice", PORTFOLIO)
    net.world.run("pay", "plan", PORTFOLIO, *AS_PLANNER)
    for (run,) in net.world.sql("SELECT number FROM payment_run WHERE status = 'planned'"):
        net.as_approver("pay", "approve", run)
        net.send(run)


def price(seed):
    """An even seed's correction gives credit notes, and an odd one's debit notes."""
    return 12_000_000 + (1 if seed % 2 else -1) * random.Random(seed).randint(1_000, 900_000)


SEEDS = range(int(os.environ.get("IVA_SEEDS", "4")))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_invoiced_is_collected_plus_pending_and_collected_is_the_complements(world, seed):
    dice, net = random.Random(seed), Net(world)
    net.deposit("C002", dice.randint(1_000, 400_000))
    for day in ("2020-02-17", "2020-02-18", "2020-02-24", "2020-02-28"):
        net.jobs(day)
        pays_somehow(net, dice)
        dice.choice([undoes_a_receipt, pays_what_it_can])(net, dice)
    if net.held().get("C002 guarantee deposit"):
        net.agree("risk", "draw", 5)

    world.today = "2020-03-06"
    world.load(seller_contracts=book.table(book.seller(annual_price=price(seed))))
    world.ok("settle", PORTFOLIO, "--through", "2020-02")
    world.run("cfdi", "stamp")
    world.load(
        seller_contracts=book.table(
            book.second_seller(annual_price=6_000_000 + dice.randint(100, 999))
        )
    )
    world.ok("reissue", "0202003G002117002F", "--reason", "Its price", *AS_PLANNER)
    for day in ("2020-03-13", "2020-03-24", "2020-04-02"):
        world.today = day
        world.run("cfdi", "stamp")
        pays_somehow(net, dice)
        for step in dice.sample([undoes_a_receipt, pays_what_it_can], 2):
            step(net, dice)
    for _ in range(2):
        world.run("cfdi", "stamp")

    months, balanza = ("2020-02", "2020-03", "2020-04"), None
    reports, complements = {month: iva(world, month) for month in months}, iva_in_complements(world)
    for month, (ours, theirs, *_) in reports.items():
        assert sum(ours[way] for way in PAID_BY) == complements[month], month
        balanza = check_month(world, month, balanza)
        assert balanza["209-01"][3] == ours["pending_after"]
        assert balanza["119-01"][3] == theirs["pending_after"]
    for side, by_house in enumerate((True, False)):
        rows = [each[side] for each in reports.values()]
        [(invoiced, still_open)] = world.sql(
            "SELECT sum(d.iva), sum(d.iva * open / total) FROM document d JOIN open_item i ON "
            "folio = fuf WHERE by_house = :by",
            by=by_house,
        )
        sign, pending = -1 if by_house else 1, rows[-1]["pending_after"]
        collected = sum(row[way] for row in rows for way in (*PAID_BY, "credit_notes", "rounding"))
        assert sign * invoiced == collected + pending
        assert abs(pending - sign * still_open) < Decimal("0.10")
        assert abs(sum(row["rounding"] for row in rows)) < Decimal("0.10")
    ours = [each[0] for each in reports.values()]
    assert sum(row["by_collateral"] for row in ours) > 0
    assert sum(row["by_set_off"] for row in ours) > 0 or seed % 2
    assert world.sql("SELECT count(*) > 0 FROM cancellation") == [(True,)]
