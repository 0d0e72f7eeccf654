"""For every kind of match, to decide, undo and decide again is as to decide rightly at first."""

import os
import random
from decimal import Decimal

import pytest

from camara.payments.verdicts import Match
from tests.support import little_book as book
from tests.support import market
from tests.support.little_book import PORTFOLIO, TRUST
from tests.support.safety_net import Net
from tests.support.treasury import C001, G001, G002, S001, entry, notification

pytestmark = pytest.mark.slow

FOR_A_CREDIT = [
    ("bank", "assign", "{}", "--party", "S001"),
    ("bank", "assign", "{}", "--party", "C001"),
    ("bank", "assign", "{}", "--party", "G002"),
    ("bank", "assign", "{}", "--folio", C001),
    ("bank", "assign", "{}", "--operator"),
    ("bank", "assign", "{}", "--return"),
    ("collateral", "deposit", 4, "{}"),
]
FOR_A_DEBIT = [
    ("bank", "assign", "{}", "--party", "G001"),
    ("bank", "assign", "{}", "--party", "C001"),
    ("bank", "assign", "{}", "--folio", G001),
    ("bank", "assign", "{}", "--operator"),
]


@pytest.fixture
def net(world):
    return Net(world)


def decide(net, line, how):
    result = net.ask(*(str(each).format(line) for each in how))
    assert result.status == 0, result.err


def last_line(net):
    return net.world.json("bank", "lines", PORTFOLIO)[-1]["line"]


def a_credit(net, dice):
    net.transfer(None, Decimal(dice.choice([1_000_00, 439_350_00, 2_175_456_86])) / 100)
    return FOR_A_CREDIT


def a_debit(net, dice):
    net.world.bank.take_back(TRUST, Decimal(dice.randint(1, 500_000_00)) / 100, "CARGO")
    return FOR_A_DEBIT


def meanwhile(net, dice):
    """Days pass, the buyers pay in their ways, the bank pays interest, and CFDIs are stamped."""
    for day in ("2020-02-17", "2020-02-19"):
        net.world.today = day
        if dice.random() < 0.5:
            net.jobs(day)
        for party, owed in (("S001", 870_000), ("C001", 439_350)):
            if dice.random() < 0.6:
                concept = dice.choice(["PAGO", {"S001": S001, "C001": C001}[party]])
                net.transfer(party, dice.choice([owed, owed // 2, owed + 77]), concept)
        if dice.random() < 0.4:
            net.world.bank.pay_interest(TRUST, Decimal("90.01"))
        net.world.run("bank", "sync")
        net.world.run("cfdi", "stamp")


@pytest.mark.parametrize("seed", range(int(os.environ.get("SLIPS", "6"))))
def test_any_wrong_decision_leaves_no_trace_once_it_is_mended(net, rewind, seed):
    dice = random.Random(seed)
    net.deposit("C002", 50_000)
    choices = [a_credit, a_credit, a_debit][seed % 3](net, dice)
    net.world.run("bank", "sync")
    line, (wrong, right) = last_line(net), dice.sample(choices, 2)
    with rewind():
        decide(net, line, right)
        meanwhile(net, random.Random(seed))
        net.jobs("2020-02-20")
        net.jobs("2020-02-21")
        expected = net.books()
    decide(net, line, wrong)
    meanwhile(net, random.Random(seed))
    net.jobs("2020-02-20")
    net.undo(line)
    decide(net, line, right)
    net.jobs("2020-02-21")
    for name, found in net.books().items():
        assert found == expected[name], (name, wrong, right)


AUTOMATIC = ("bank", "assign", "{}", "--automatic")


def a_receipt(net):
    net.sends("S001", 870_100, S001)
    return "bank", "assign", "{}", "--folio", S001


def a_fee(net):
    net.world.bank.charge_fee(TRUST, Decimal(58), "COMISION")
    net.sync()
    return AUTOMATIC


def interest(net):
    net.deposit("C001", 10_000)
    net.world.today = "2020-02-28"
    net.world.bank.pay_interest(TRUST, Decimal(58))
    net.sync()
    return AUTOMATIC


def the_operators(net):
    net.sends("CDEC", 900)
    return "bank", "assign", "{}", "--operator"


def a_test_transfer(net):
    net.ask("accounts", "test", "G001")
    net.sends("G001", 3)
    return AUTOMATIC


def an_order(net):
    net.collect()
    net.pay()
    return "bank", "assign", "{}", "--order", net.orders()[-1]["order"]


def a_return(net):
    how = an_order(net)
    net.world.bank.return_payment(how[-1])
    net.sync()
    return how


def a_debit_that(*how, amount=2500, after=Net.collect):
    def arrange(net):
        after(net)
        net.world.ok("cfdi", "stamp")
        net.world.bank.take_back(TRUST, Decimal(amount), "CARGO")
        net.world.run("bank", "sync")
        decide(net, last_line(net), ("bank", "assign", "{}", *how))
        return "bank", "assign", "{}", *how

    return arrange


def a_repeated_notification(net):
    net.receive_file(notification("N", entry(10)))
    decide(net, "B1", how := ("bank", "assign", "{}", "--duplicate"))
    return how


def a_deposit(net):
    net.deposit("C001", 10_000)
    return "collateral", "deposit", 4, "{}"


def cover(net):
    net.letter("C001", 20_000)
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4)
    net.sends("CDEC", 20_000, "COBERTURA 001")
    return "risk", "cover", 1, "{}"


def a_market_sale(net):
    net.deposit("C001", 2_000_000)
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4)
    net.jobs("2020-02-26")
    net.world.load(indices=book.flat_indices())
    net.world.today = "2020-04-07"
    book.settle(net.world, "2020-03")
    net.transfer(None, 500_000)
    net.sync()
    decide(net, last_line(net), how := ("risk", "sale", 4, "{}", "--month", "2020-03"))
    return how


def the_banks(kind):
    def line(net):
        net.world.bank.pay_interest(TRUST, Decimal(50))
        for amount in (50, 5):
            net.world.bank.charge_fee(TRUST, Decimal(amount), "CARGO")
        net.sync()
        net.undo(last_line(net))
        decide(net, last_line(net), how := ("bank", "assign", "{}", "--as", kind))
        return how

    return line


def the_operators_fee(net):
    net.collect()
    net.world.bank.take_back(TRUST, Decimal(5), "CUOTA")
    net.world.run("bank", "sync")
    decide(net, last_line(net), how := ("bank", "assign", "{}", "--as", "operator-fee"))
    return how


KINDS = {
    Match.BANK_IVA: the_banks("bank-iva"),
    Match.WITHHELD_ISR: the_banks("withheld-isr"),
    Match.OPERATOR_PAYMENT: the_operators_fee,
    Match.RECEIPT: a_receipt,
    Match.FEE: a_fee,
    Match.INTEREST: interest,
    Match.OPERATOR: the_operators,
    Match.TEST: a_test_transfer,
    Match.ORDER: an_order,
    Match.RETURN: a_return,
    Match.OWED_BACK: a_debit_that("--party", "G001"),
    Match.DIRECT_PAYMENT: a_debit_that("--folio", G002),
    Match.CANCELLED: a_debit_that("--undoes", "B1", amount=870_100, after=a_receipt),
    Match.REPEATED: a_repeated_notification,
    Match.DEPOSIT: a_deposit,
    Match.COVER: cover,
    Match.MARKET_SALE: a_market_sale,
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_match_that_is_undone_and_made_again_twice_leaves_the_same_books(net, kind):
    how, line = KINDS[kind](net), last_line(net)
    expected = net.books()
    assert (int(line[1:]), kind, kind == Match.REPEATED) in expected["lines"]
    for _ in range(2):
        net.undo(line)
        net.world.run("bank", "sync")
        assert line in net.waiting()
        assert net.books()["balances"] != expected["balances"]
        decide(net, line, how)
        assert net.books() == expected


def test_money_put_in_the_markets_fund_comes_out_again(world):
    world.today = "2022-03-14"
    market.opened(world)
    world.ok("sandbox", "deposit", "MEM", "CDEC", 20_000, "--concept", "FONDO")
    world.ok("bank", "sync")
    world.ok("bank", "undo", "MEM", "B1", "--reason", "A slip", "--user", "planner")
    world.ok("approvals", "approve", 1, "--user", "approver")
    assert world.balance("MEM", "Liabilities:Reserve") == 0
    world.ok("fund", "deposit", "B1", "--user", "planner")
    assert world.balance("MEM", "Liabilities:Reserve") == -20_000


def test_no_kind_of_match_is_left_out():
    """The fund's is undone above. A transfer and a study fee are, where each is tested."""
    others = {Match.FUND, Match.TRANSFER, Match.STUDY_FEE, Match.TAKEN_OUT}
    assert set(Match) - set(KINDS) == others
