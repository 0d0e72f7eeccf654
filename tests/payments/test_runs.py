from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camara.payments.proposal import share_shortfall
from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, TRUST, party, second_seller, seller, table
from tests.support.treasury import C001, G001, G002, S001, Treasury
from tests.support.world import finished, spawn

IN_FULL = [(G001, "1160000.00"), (G002, "580000.00")]


def amounts(plan):
    return [(order["folio"], order["amount"]) for order in plan["orders"]]


def reasons(plan):
    return [(each["folio"], each["amount"], each["reason"]) for each in plan["left_out"]]


def test_a_run_pays_what_is_due_and_leaves_only_the_fee(treasury, world):
    treasury.collect()
    treasury.pay()
    assert (treasury.paid(), treasury.open()) == (IN_FULL, {})
    assert treasury.statuses() == [("G001", "settled"), ("G002", "settled")]
    assert world.bank.balance(TRUST) == world.balance(PORTFOLIO, "Assets:Bank") == 4350
    assert treasury.plan()["run"] is None


def test_nothing_is_paid_before_it_is_due(treasury, world):
    world.ok("sandbox", "pay", PORTFOLIO)
    plan = treasury.plan()
    assert (plan["run"], reasons(plan)[0]) == (
        None,
        (G001, "1160000.00", "not due until 2020-02-24"),
    )


def test_a_run_takes_a_second_member_of_treasury(treasury, world):
    treasury.collect()
    treasury.plan()
    world.ok("users", "add", "auditor", "--role", "auditor")
    assert "has not been approved" in treasury.send(1).err
    assert "someone else must" in world.refused("pay", "approve", PORTFOLIO, 1, "--user", "PLANNER")
    assert "takes the role treasury" in world.refused(
        "pay", "approve", PORTFOLIO, 1, "--user", "auditor"
    )
    assert treasury.paid() == []


def test_planning_again_gives_the_same_run_until_something_changes(treasury):
    treasury.transfer("S001", "1305000", S001)
    treasury.sync()
    treasury.world.today = "2020-02-24"
    assert (treasury.plan()["run"], treasury.plan()["run"]) == (1, 1)
    treasury.collect()
    assert (treasury.plan()["run"], amounts(treasury.plan())) == (2, IN_FULL)
    assert "is void" in treasury.as_approver("pay", "approve", 1).err


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            lambda w: w.tamper("UPDATE payment_order SET amount = amount - 1"),
            "not the ones that were approved",
        ),
        (lambda w: w.load(parties=table(party("G002", name="OTRO NOMBRE"))), "of G002 has changed"),
        (lambda w: w.load(parties=table(party("G002", accounts_verified_on=""))), "not verified"),
    ],
    ids=["an amount", "a name", "a verification"],
)
def test_any_change_voids_the_approval(treasury, world, change, reason):
    treasury.collect()
    number = treasury.approved()
    change(world)
    assert reason in treasury.send(number).err
    assert "is void" in treasury.send(number).err
    assert treasury.paid() == []


def test_sending_again_or_from_several_processes_pays_once(treasury, world):
    treasury.collect()
    command = ("pay", "send", PORTFOLIO, treasury.approved(), "--user", "planner")
    results = [finished(each) for each in [spawn(*command, **world.environment) for _ in range(3)]]
    assert [each.status for each in results] == [0, 0, 0]
    world.ok(*command)
    assert "cannot be cancelled" in treasury.as_approver("pay", "cancel", 1).err
    assert treasury.paid() == IN_FULL


def test_short_cash_is_shared_in_proportion_and_the_rest_stays_owed(treasury, world):
    treasury.transfer("S001", "1305000", S001)
    treasury.transfer(None, "999999", "NOT OURS")
    treasury.sync()
    world.today = "2020-02-24"
    assert reasons(treasury.plan())[0] == (G001, "290000.00", "not enough has been collected")
    treasury.pay()
    assert treasury.paid() == [(G001, "870000.00"), (G002, "435000.00")]
    assert treasury.open() == {G001: "290000.00", G002: "145000.00", C001: "439350.00"}


def test_sellers_are_paid_before_the_operator_gets_its_fee(treasury, world):
    treasury.transfer("S001", "1305000", S001)
    treasury.transfer("C001", "435000", C001)
    treasury.sync()
    world.today = "2020-02-24"
    assert amounts(treasury.plan()) == IN_FULL


def test_the_operators_costs_never_short_a_seller(treasury, world):
    treasury.collect()
    world.bank.charge_fee(TRUST, Decimal("4350.02"), "COMISION")
    treasury.sync()
    assert amounts(treasury.plan()) == IN_FULL
    assert "must first deposit 0.02" in treasury.send(treasury.approved()).err
    world.ok("sandbox", "deposit", PORTFOLIO, "CDEC", "0.02")
    treasury.sync()
    assert treasury.send(1).status == 0
    assert (treasury.paid(), world.bank.balance(TRUST)) == (IN_FULL, 0)


def test_an_unverified_account_is_not_paid(world):
    parties = table(party("G001", accounts_verified_on=""), *map(party, ("G002", "S001", "C001")))
    treasury = Treasury(world, parties=parties)
    treasury.collect()
    plan = treasury.plan()
    assert amounts(plan) == IN_FULL[1:]
    assert reasons(plan) == [(G001, "1160000.00", "the account of G001 is not verified")]


def test_a_party_in_arrears_is_paid_nothing(world):
    # With no energy sold above it, a second contract's adjustment leaves G001 in debt.
    owing = second_seller(party="G001", source="intermittent", annual_price=0)
    treasury = Treasury(
        world,
        seller_contracts=table(seller(), owing),
        hourly_factors=book.factors(-10),
        meter=book.meter("2020-01-01", "2020-01-31", 1, contract=2),
        prices=book.prices("2020-01-01", "2020-01-31", 500),
    )
    for buyer in ("S001", "C001"):
        world.ok("sandbox", "pay", PORTFOLIO, "--party", buyer)
    world.today = "2020-02-24"
    arrears = "G001 is in arrears: 0202002CDEC117002F was due on 2020-02-17"
    assert reasons(treasury.plan()) == [(G001, "1160000.00", arrears)]


def test_another_portfolios_cash_is_never_spent(treasury, world):
    other = clabe_of("012", 901)
    world.load(portfolios=table(book.portfolio(portfolio="SLP-2/2017", clabe=other)))
    world.bank.deposit(
        other,
        Decimal(1305000),
        S001,
        payer_clabe=book.CLABES["S001"],
        payer_name="S001",
        payer_rfc=book.RFCS["S001"],
    )
    treasury.sync()
    world.today = "2020-02-24"
    assert treasury.plan()["run"] is None
    assert "of another portfolio, SLP-1/2017" in world.ok("bank", "lines", "SLP-2/2017")


def test_a_rejected_order_reopens_its_document_alone(treasury, world):
    treasury.collect()
    world.bank.block_payee(book.CLABES["G002"])
    treasury.pay()
    assert treasury.statuses() == [("G001", "settled"), ("G002", "rejected")]
    world.bank.unblock_payee(book.CLABES["G002"])
    treasury.pay()
    assert (treasury.paid(), treasury.open()) == (IN_FULL, {})
    world.ok("verify")


def test_a_returned_payment_is_owed_again(treasury, world):
    treasury.collect()
    treasury.pay()
    world.bank.return_payment(treasury.orders()[0]["order"], "19")  # An invalid character.
    treasury.sync()
    assert (treasury.statuses()[0], treasury.open()) == (("G001", "returned"), {G001: "1160000.00"})
    treasury.pay()
    assert sorted(treasury.paid()) == IN_FULL
    world.ok("verify")


def test_a_seller_who_lacks_only_its_cfdi_keeps_its_share_of_short_cash(world):
    treasury = Treasury(world, invoiced=False)
    world.ok("sandbox", "invoice", PORTFOLIO, "--party", "G002")
    treasury.transfer("S001", "652500", S001)
    treasury.sync()
    world.today = "2020-02-24"
    treasury.pay()
    assert (treasury.paid(), treasury.plan()["run"]) == ([(G002, "217500.00")], None)


@given(
    st.lists(st.tuples(st.integers(1, 10**9), st.integers(0, 10**9)), min_size=1, max_size=6),
    st.integers(0, 10**9),
)
def test_short_cash_is_shared_whole_and_nobody_gets_more_than_its_claim(documents, centavos):
    claims, paid = (
        {n: Decimal(each[part]) / 100 for n, each in enumerate(documents)} for part in (0, 1)
    )
    shares = share_shortfall(Decimal(centavos) / 100, claims, paid)
    assert sum(shares.values()) == min(Decimal(centavos) / 100, sum(claims.values()))
    assert all(0 <= shares[n] <= claims[n] for n in claims)


def test_nothing_is_sent_while_the_open_documents_and_the_ledger_disagree(treasury, world):
    treasury.collect()
    run = treasury.approved()
    world.tamper(f"UPDATE open_item SET total = total + 1, open = open + 1 WHERE folio = '{G001}'")
    assert "its books disagree" in treasury.send(run).err


def test_nobody_approves_the_schedulers_run_of_a_refund_that_they_made(treasury, world):
    treasury.transfer(None, "500000")
    treasury.sync()
    treasury.as_approver("bank", "assign", "B1", "--party", "G002")
    world.run("jobs", "run")
    assert "approver assigned B1" in treasury.as_approver("pay", "approve", 1).err
    world.ok("pay", "approve", PORTFOLIO, 1, "--user", "planner")
