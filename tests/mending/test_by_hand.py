"""Adjusting entries, and manual charges and credits."""

from decimal import Decimal

import pytest

from tests.support import little_book as book
from tests.support import market
from tests.support.little_book import PORTFOLIO
from tests.support.portal import site_of
from tests.support.treasury import C001, S001

pytestmark = pytest.mark.slow

FUNDS, FEE = "Liabilities:Operator:Funds", "Liabilities:Operator:Fee"
RESERVE, REASON = "Liabilities:Reserve", ("--reason", "Gastos | de <cobranza>")


@pytest.fixture
def adjusting(world):
    (evidence := world.folder / "minute.txt").write_text("The committee agreed.")

    def command(debit, credit, amount=100, *more):
        sides = "--debit", debit, "--credit", credit
        return "adjust", *sides, "--amount", amount, "--evidence", evidence, *REASON, *more

    return command


def test_an_adjustment_is_posted_once_by_two_people_and_can_be_reversed(treasury, world, adjusting):
    treasury.ask(*adjusting(FUNDS, RESERVE))
    assert "someone else" in world.refused("approvals", "approve", 1, "--user", "planner")
    assert world.balance(PORTFOLIO, RESERVE) == 0
    treasury.approve()
    world.today = "2020-02-18"
    assert "approved it already" in treasury.ask(*adjusting("operator:funds", RESERVE)).out
    assert world.balance(PORTFOLIO, RESERVE) == -100
    treasury.agree("adjust", "--reverse", 1, *REASON)
    assert world.balance(PORTFOLIO, RESERVE) == 0
    assert (
        "No adjustment of request 1 stands" in treasury.ask("adjust", "--reverse", 1, *REASON).err
    )
    rows = world.json("report", "adjustments", PORTFOLIO)
    assert [(row["request"], bool(row["file"])) for row in rows] == [(1, True), (2, False)]
    assert len(world.json("report", "adjustments", PORTFOLIO, "--on", "2020-02-17")) == 1
    world.ok("verify")


def test_what_an_adjustment_may_not_do_is_refused_and_nothing_is_stored(treasury, world, adjusting):
    treasury.transfer("G001", 50)
    treasury.sync()
    cases = {
        ("Assets:Bank", FUNDS): "Only the bank's statements move",
        (FUNDS, "Equity:Clearing:A0101"): "cannot touch",
        (FUNDS, "Assets:Receivable:S001"): "cannot touch",
        ("Liabilities:Suspense", FUNDS): "cannot touch",
        (FUNDS, "Liabilities:Operator:Fess"): "cannot touch",
        (FUNDS, S001): "has a CFDI",
        (FUNDS, FUNDS): "must differ",
        (FUNDS, FEE, 0): "above zero",
        (FUNDS, FEE, 1, "--on", "2020-02-18"): "still to come",
        (RESERVE, FUNDS): "100.00 more than Liabilities:Reserve has",
        ("DEVOLUCION-B1", FUNDS, 51): "no more than the 50.00",
        (FUNDS, "DEVOLUCION-B1", 1): "can only reduce",
    }
    for arguments, why in cases.items():
        assert why in treasury.ask(*adjusting(*arguments)).err, arguments
    assert world.json("approvals", "list") == []


def test_an_adjustment_of_a_refund_goes_with_the_undoing_of_its_line(treasury, world, adjusting):
    treasury.transfer("G001", 50)
    treasury.sync()
    treasury.agree(*adjusting("DEVOLUCION-B1", FUNDS, 20))
    assert treasury.open()["DEVOLUCION-B1"] == "30.00"
    treasury.undo("B1")
    assert world.balance(PORTFOLIO, FUNDS) == 0
    world.ok("verify")


def test_the_api_takes_an_adjustment_with_its_evidence_and_a_charge(treasury, world):
    path = f"/portfolios/{PORTFOLIO.replace('/', '-')}/adjustments"
    with site_of(world) as site:
        site.add("ana", "treasury")
        ana, files = site.with_token("ana"), {"evidence": ("minute.txt", b"Agreed.")}
        sides = {"debit": FEE, "credit": FUNDS, "amount": "5.50", "reason": "Reclass"}
        assert ana.write(f"{path}/new", None, files, **sides).json()["request"] == 1
        treasury.approve()
        [row] = ana.read(path).json()["items"]
        assert ana.get(f"/api/v1/archive/{row['file']}").content == b"Agreed."
        cost = {"party": "G001", "amount": "10", "borne_by": "operator", "reason": "Cost"}
        assert ana.write(f"{path}/charge", **cost).json()["request"] == 2


def close_february(world):
    world.today = "2020-03-06"
    book.settle(world, "2020-02")
    world.ok("cfdi", "stamp")
    return {
        ful: line for ful, line in book.lines(world, "--period", "2020-02").items() if "-M" in ful
    }


def test_charges_go_on_the_next_statement_with_their_notes_and_cfdis(treasury, world):
    treasury.collect()
    treasury.pay()
    cost = "charge", "C001", "1,000.50", "--borne-by", "operator", *REASON
    assert "1,000.50 plus 160.08 of IVA" in treasury.agree(*cost)
    assert "approved it already" in treasury.ask(*cost).out
    treasury.agree("charge", "C001", 7, "--borne-by", "reserve", "--no-iva", *REASON)
    treasury.agree("charge", "G001", 200, "--credit", "--borne-by", "operator", *REASON)
    lines = close_february(world)
    assert {ful: line[:3] for ful, line in lines.items()} == {
        "0202003C001117004-M00010": ("0202003CDEC117004D", "-1000.50", "-160.08"),
        "0202003C001117004-M00020": ("0202003CDEC117004D", "-7.00", "0.00"),
        "0202003G001117001-M00010": ("0202003CDEC117001C", "200.00", "32.00"),
    }
    assert world.balance(PORTFOLIO, RESERVE) == -7
    [(xml,)] = world.sql(
        "SELECT content FROM cfdi_issued JOIN archived_file ON sha256 = xml WHERE folio = :f",
        f="0202003CDEC117004D",
    )
    [(invoice,)] = world.sql("SELECT uuid FROM cfdi_issued WHERE folio = :f", f=C001)
    assert invoice.encode() in xml
    assert "agreed_amount" in world.ok("explain", "0202003C001117004-M00010")
    world.ok("reissue", "0202003CDEC117004D", "--reason", "Again", "--user", "planner")
    assert close_february(world) == lines
    world.ok("statements", PORTFOLIO, "--save", world.folder / "saved")
    world.ok("replay")
    world.ok("verify")

    world.ok("sandbox", "invoice", PORTFOLIO)
    world.today = "2020-03-17"
    world.ok("sandbox", "pay", PORTFOLIO)
    world.today = "2020-03-25"
    treasury.pay()
    assert treasury.open() == {}


def test_waived_interest_leaves_the_reserve_fund_as_it_was(treasury, world):
    treasury.transfer("S001", 1_305_000, S001)
    world.today = "2020-02-27"
    world.ok("sandbox", "pay", PORTFOLIO)
    [interest] = (
        n["interest"] for n in world.json("position", PORTFOLIO)["parties"] if n["party"] == "C001"
    )
    waiver = "--credit", "--borne-by", "reserve", "--reason", "Waived"
    too_much = Decimal(interest) + Decimal("0.01")
    assert "reserve fund has only" in treasury.ask("charge", "C001", too_much, *waiver).err
    treasury.agree("charge", "C001", interest, *waiver)
    close_february(world)
    assert world.balance(PORTFOLIO, RESERVE) == 0
    world.ok("verify")


def test_a_charge_needs_a_party_with_a_statement_and_an_invoice_of_its_own(treasury):
    rest = 5, "--borne-by", "operator", *REASON
    assert "no party 'X001'" in treasury.ask("charge", "X001", *rest).err
    assert "no invoice" in treasury.ask("charge", "C001", *rest, "--folio", S001).err
    assert "no statement" in treasury.ask("charge", "C001", *rest, "--contract", 1).err


def test_the_daily_market_bills_one_on_the_accounts_next_day(world):
    world.today = "2022-03-15"
    market.opened(world)

    def trade(day):
        rows = ("SUM1AAA", day, 0, "A0203", -100), ("GEN1AAA", day, 0, "A0101", 100)
        world.load(daily_charges=market.charges(*rows))
        world.ok("settle", "MEM", "--through", day)

    trade("2022-03-07")
    world.ok("charge", "MEM", "GEN1", 50, "--borne-by", "operator", *REASON, "--user", "planner")
    world.ok("approvals", "approve", 1, "--user", "approver")
    trade("2022-03-08")
    assert world.balance("MEM", FEE) == -50
    for command in ("cfdi", "stamp"), ("replay",), ("verify",):
        world.ok(*command)


@pytest.fixture
def let_off(treasury, world, adjusting):
    """G001 was refunded its B3 of 700, which was then undone, and the debt adjusted away."""
    treasury.collect()
    treasury.transfer("G001", 700)
    treasury.sync()
    treasury.pay()
    treasury.undo("B3")
    treasury.agree(*adjusting(FUNDS, "INDEBIDO-1", 700))


@pytest.mark.usefixtures("let_off")
def test_a_line_is_not_refunded_again_to_a_party_that_was_let_off_its_first_refund(treasury):
    for how in (["--automatic"], ["--party", "G001"]):
        assert "Reverse the adjustment first" in treasury.ask("bank", "assign", "B3", *how).err
    treasury.agree("adjust", "--reverse", 2, *REASON)
    treasury.assign("B3", "--automatic")
    assert treasury.open() == {}


@pytest.mark.usefixtures("let_off")
def test_reversing_a_write_off_applies_what_the_party_has_paid_since(treasury, world):
    treasury.assign("B3", "--operator")
    treasury.transfer("G001", 700, "INDEBIDO-1")
    treasury.sync()
    treasury.agree("adjust", "--reverse", 2, *REASON)
    assert treasury.open() == {}
    world.ok("verify")


def test_a_backdated_adjustment_needs_the_money_and_the_books_of_its_own_day(treasury, adjusting):
    treasury.agree(*adjusting(FUNDS, RESERVE))
    early = treasury.ask(*adjusting(RESERVE, FEE, 100, "--on", "2020-02-11"))
    assert "100.00 more than" in early.err
    assert "before the books" in treasury.ask(*adjusting(FUNDS, FEE, 1, "--on", "2019-01-01")).err
