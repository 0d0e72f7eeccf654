"""Collateral through ordinary events: wrong conceptos, renewals, dollars, and milestones."""

from collections import Counter
from decimal import Decimal

import pytest

from tests.support import little_book as book
from tests.support import market
from tests.support.little_book import PORTFOLIO
from tests.support.market import charges, pay_run
from tests.support.safety_net import Net

# 8,784 MWh at 30 UDIs, halved since the plant operates.
SELLERS_MINIMUM = 8784 * 30 // 2
MILESTONES = f"""
    portfolio,contract,milestone,kind,due_on,met_on,penalty
    {PORTFOLIO},2,Permisos,other,2020-02-01,,1000
    {PORTFOLIO},2,Obra,other,2020-03-01,,20000
"""


def minimum(net, party, column="minimum_guarantee"):
    return Decimal(dict(net.list("minimums", "party", column))[party])


def notes(world):
    return [row["note"] for row in world.json("bank", "lines", PORTFOLIO)]


def letter(net, amount, *options, issuer="BANCO", rating="AA", expires="2020-06-30"):
    terms = "--issuer", issuer, "--rating", rating, "--reference", "L1", "--expires", expires
    return net.ask("collateral", "letter", 1, amount, *terms, *options)


def lodged(net, *arguments, **terms):
    assert (asked := letter(net, *arguments, **terms)).status == 0, asked.err
    assert (approved := net.approve()).status == 0, approved.err


def unbuilt(world, **tables):
    late = book.second_seller(offered_cod="2020-04-01", actual_cod="")
    return Net(world, seller_contracts=book.table(book.seller(), late), **tables)


def test_cash_that_was_taken_for_an_excess_is_lodged_by_one_person_and_never_sent_back(world):
    net = Net(world)
    net.sends("G001", 200_000, "DEPOSITO FEBRERO")
    assert "to be refunded" in notes(world)[-1]
    assert net.ask("collateral", "deposit", 1, "B1").status == 0
    net.collect()
    net.pay()
    assert net.held() == {"G001 guarantee deposit": 200_000}
    assert [concept for concept, _ in net.paid() if "DEV" in concept or "B1" in concept] == []
    assert sum(Decimal(amount) for _, amount in net.paid()) == 1_160_000 + 580_000
    net.check()


def test_cash_that_has_paid_an_invoice_is_lodged_only_after_two_people_undo_that(world):
    net = Net(world)
    net.sends("C001", 500_000)
    assert "undo it first" in net.ask("collateral", "deposit", 4, "B1").err


def test_a_concepto_that_speaks_of_collateral_waits_and_pays_no_invoice(world):
    net = Net(world)
    net.sends("C001", 5000, "Garantía contrato 4")
    assert "may be collateral of C001" in net.waiting()["B1"]


def test_one_partys_cash_is_never_lodged_as_anothers(world):
    net = Net(world)
    net.sends("G001", 5000, "ABONO")
    assert "it came from G001" in net.ask("collateral", "deposit", 2, "B1").err


def test_a_call_is_met_by_its_partys_transfer_whatever_the_concepto(world):
    net = Net(world)
    net.deposit("G001", 1000)
    net.jobs("2020-02-17")
    assert ("G001", f"{SELLERS_MINIMUM - 1000}.00") in net.list("calls", "party", "amount")
    net.sends("G001", SELLERS_MINIMUM, "TRANSFERENCIA")
    net.jobs("2020-02-18")
    assert net.held()["G001 guarantee deposit"] == 1000 + SELLERS_MINIMUM
    assert dict(net.list("calls", "party", "met_on"))["G001"] == "2020-02-18"


def test_a_default_for_collateral_says_its_cause_and_its_shortfall(world):
    net = Net(world)
    net.deposit("G001", 1000)
    net.jobs("2020-02-17")
    net.jobs("2020-02-25")
    [own] = (n for n in world.json("risk", "defaults", PORTFOLIO) if n["party"] == "G001")
    assert own["default_cause"] == "it missed LLAMADA-1, due on 2020-02-24"
    assert Decimal(own["shortfall"]) == SELLERS_MINIMUM - 1000


def test_a_line_that_restores_a_guarantee_says_so(world):
    net = Net(world)
    net.deposit("C001", 500_000)
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4)
    net.sends("C001", 440_000)
    # The draw took 439,350.
    assert notes(world)[-1] == (
        "Receipt: 439,350.00 restores what the default of C001 took; 650.00 to be refunded to C001"
    )


def test_a_letter_that_is_needed_is_extended_raised_and_replaced_but_not_cut(world):
    net = Net(world)
    lodged(net, SELLERS_MINIMUM, rating="Aa3")
    assert "--replaces" in letter(net, SELLERS_MINIMUM, expires="2021-06-30").err
    lodged(net, SELLERS_MINIMUM, "--replaces", "GARANTIA-1", expires="2021-06-30")
    lodged(net, SELLERS_MINIMUM + 1, "--replaces", "GARANTIA-2", issuer="OTRO")
    assert "its minimum is" in letter(net, SELLERS_MINIMUM - 1, "--replaces", "GARANTIA-3").err
    assert "holds nothing" in letter(net, SELLERS_MINIMUM, "--replaces", "GARANTIA-1").err
    assert minimum(net, "G001", "guarantee") == SELLERS_MINIMUM + 1
    net.check()


def test_renewing_a_letter_answers_a_call_only_by_what_it_adds(world):
    net = Net(world)
    lodged(net, 100_000)
    net.jobs("2020-02-17")
    lodged(net, 110_000, "--replaces", "GARANTIA-1", expires="2021-06-30")
    net.jobs("2020-02-18")
    assert [
        row[1:] for row in net.list("calls", "party", "amount", "met_on") if row[0] == "G001"
    ] == [(f"{SELLERS_MINIMUM - 100_000}.00", None)]


def test_a_letter_comes_from_a_bank_on_the_published_list_with_a_good_rating(world):
    net = Net(world)
    assert "must be rated" in letter(net, 1000, rating="Ba1").err
    world.load(banks='letter_bank\n"Banco del Norte, S.A."\nOtro')
    world.load(banks="letter_bank,withdrawn\nOtro,true")
    assert world.json("collateral", "banks") == [{"letter_bank": "Banco del Norte, S.A."}]
    assert "not on the house's list" in letter(net, 1000, issuer="Otro").err
    lodged(net, 1000, issuer="BANCO DEL NORTE", rating="Baa3")


def test_dollars_count_at_their_delivery_against_a_minimum_and_at_todays_against_exposure(world):
    net = Net(world)
    deposit = "--bank", "BANCO", "--reference", "T1", "--on", "2020-02-17"
    net.agree("collateral", "dollars", 4, 10_000, *deposit)
    lodged(net, 1000, "--currency", "USD")
    world.load(
        fix="series,date,value\n" + "".join(f"FIX,2020-02-{day},18\n" for day in range(11, 29))
    )
    world.today = "2020-02-25"
    assert minimum(net, "C001", "guarantee") == 10_000 * 20
    assert minimum(net, "G001", "guarantee") == 1000 * 20
    limits = {row[:2]: row[2] for row in net.list("exposure", "party", "purpose", "credit_limit")}
    assert Decimal(limits["C001", "guarantee"]) == 10_000 * 18 * Decimal("0.92")

    net.agree("risk", "draw", 4, "--through", 1)
    assert net.list("draws", "amount", "received") == [("180000.00", None)]
    net.transfer(None, 179_500, "COBERTURA 001")
    net.sync()
    assert net.open()["0202002CDEC117004F"] == f"{439_350 - 179_500}.00"
    net.check()


def test_an_ssbs_guarantee_for_a_plant_starts_thirty_days_after_it_operates(world):
    net = unbuilt(world)
    one_plant = 8784 * 15 // 2  # Half of the portfolio is the SSB's.
    assert minimum(net, "S001") == one_plant
    world.today = "2020-04-30"
    world.load(
        seller_contracts=book.table(
            book.second_seller(offered_cod="2020-04-01", actual_cod="2020-04-01")
        )
    )
    assert minimum(net, "S001") == one_plant
    world.today = "2020-05-01"
    assert minimum(net, "S001") == 2 * one_plant
    (world.home / "rules.toml").write_text("[collateral]\nssb_covers_unbuilt = true\n")
    world.today = "2020-02-17"
    assert minimum(net, "S001") == 2 * one_plant


def test_a_delay_moves_the_milestones_to_come_and_only_an_authoritys_raises_the_guarantee(world):
    net, full = unbuilt(world, milestones=MILESTONES), 8784 * 30
    world.today = "2020-03-02"
    assert minimum(net, "G002") == full + 1000 + 20_000
    event = "--began", "2020-02-25", "--known", "2020-02-25", "--reason", "Sismo"
    net.agree("contract", "extend", 2, "--days", 10, *event)
    assert minimum(net, "G002") == full + 1000  # The first had been missed before the event.

    world.today = "2020-03-12"
    assert minimum(net, "G002") == full + 1000 + 20_000
    header = "portfolio,contract,reference,authority,new_cod,began_on"
    world.load(delay=f"{header}\n{PORTFOLIO},2,Oficio,federal,2020-05-11,2020-03-05")
    assert minimum(net, "G002") == full * Decimal("1.02") + 1000


def test_missed_milestones_are_not_billed_while_an_extension_waits(world):
    net = unbuilt(world, milestones=MILESTONES)
    world.today = "2020-04-02"
    event = "--began", "2020-03-30", "--known", "2020-03-30", "--reason", "Sismo"
    assert net.ask("contract", "extend", 2, "--days", 10, *event).status == 0
    assert "may move its COD" in net.ask("contract", "bill-milestones", 2).err


def test_missed_milestones_are_billed_once_the_cod_is_missed_and_only_once(world):
    net = unbuilt(world, milestones=MILESTONES)
    world.today = "2020-04-01"
    assert "No penalty" in net.ask("contract", "bill-milestones", 2).err
    world.today = "2020-04-02"
    [task] = (each for each in world.json("today") if each["do"] == "bill_milestones")
    assert task["amount"] == "21000.00"
    net.agree("contract", "bill-milestones", 2)
    assert "No penalty" in net.ask("contract", "bill-milestones", 2).err
    assert net.open()["PENA-1"] == "21000.00"
    assert "missed_milestones" in world.ok("explain", "PENA-1")
    net.sends("G002", 21_000)
    assert world.balance(PORTFOLIO, "Liabilities:Reserve") == -21_000
    assert minimum(net, "G002") == 8784 * 30
    net.check()


@pytest.fixture
def owed_in_the_market(world):
    """C001 has not paid its 439,350, and is owed 3 × 232,000 in the market on 26 February."""
    net = Net(world)
    world.load(markets=f"market,clabe\nMEM,{market.TRUST}\n")
    for day in ("2020-02-03", "2020-02-04", "2020-02-05"):
        rows = ("C001AAA", day, 0, "A0101", 200_000), ("G001AAA", day, 0, "A0203", -200_000)
        world.load(daily_charges=charges(*rows))
    world.ok("settle", "MEM", "--through", "2020-02-05", "--backdate")
    world.ok("sandbox", "invoice", "MEM")
    world.ok("sandbox", "pay", "MEM")
    net.only_these_pay("S001", "C002")
    net.agree("risk", "recover", 4, "--agreement", "Cláusula 20")
    world.today = "2020-02-26"
    return net


def paid_to(world):
    found = Counter()
    for each in world.bank.payments():
        found[each.payee_clabe] += each.amount
    return found


def test_a_debt_is_recovered_from_the_market_by_a_real_transfer(owed_in_the_market, world):
    net = owed_in_the_market
    assert "nothing more" in net.ask("risk", "recover", 4, "--agreement", "Cláusula 20").err
    pay_run(world)
    net.sync()
    assert paid_to(world) == {book.TRUST: 2 * 232_000, book.CLABES["C001"]: 232_000}
    [default] = net.list("defaults", "state")
    assert default == ("cured",)
    assert f"{2 * 232_000 - 439_350}.00" in net.open().values()  # The excess goes back to it.
    net.check()


@pytest.mark.parametrize("how", ["paid", "withdrawn"])
def test_nothing_is_diverted_once_the_debt_is_paid_or_the_claim_withdrawn(
    owed_in_the_market, world, how
):
    if how == "paid":
        owed_in_the_market.sends("C001", 439_350)
    else:
        assert owed_in_the_market.ask("risk", "withdraw-claim", 4).status == 0
    pay_run(world)
    assert paid_to(world) == {book.CLABES["C001"]: 3 * 232_000}
