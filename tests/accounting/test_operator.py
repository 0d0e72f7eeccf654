"""The operator takes its fee and pays its IVA, each from its own account and within it."""

from decimal import Decimal

import pytest

from camara.sandbox.book import clabe_of
from tests.support.accountant import AS_PLANNER, closing
from tests.support.little_book import PORTFOLIO, TRUST
from tests.support.treasury import C001

pytestmark = pytest.mark.slow

OWN = clabe_of("014", 321)
FEE, IVA = "Liabilities:Operator:Fee", "Liabilities:Operator:FeeIVA"


def ask_payee(world, purpose="fee", clabe=OWN, rfc="OPE150101AA1"):
    return world.run(
        "operator",
        "payee",
        purpose,
        "--name",
        "OPERADORA",
        "--rfc",
        rfc,
        "--clabe",
        clabe,
        *AS_PLANNER,
    )


def register(treasury, **payee):
    assert ask_payee(treasury.world, **payee).status == 0
    assert treasury.approve().status == 0


def available(world):
    return [
        Decimal(row["available"])
        for row in world.json("operator", "status", PORTFOLIO)
        if not row["folio"]
    ]


def test_only_what_has_been_collected_is_available_and_sellers_come_first(treasury, world):
    assert available(world) == [0, 0]
    treasury.transfer("C001", 435_000 + 2_175, C001)
    treasury.sync()
    assert available(world) == [3_750 / 2, 600 / 2]
    treasury.collect()
    assert available(world) == [3_750, 600]
    world.bank.charge_fee(TRUST, Decimal(50), "COMISION")
    treasury.sync()
    assert available(world) == [3_750 - 50, 600]


def test_the_fee_goes_by_a_run_once_to_a_payee_that_two_people_registered(paid, world):
    assert "First register" in paid.ask("operator", "pay", "fee", 3750).err
    ask_payee(world)
    assert "someone else" in world.refused("approvals", "approve", 1, *AS_PLANNER)
    assert "First register" in paid.ask("operator", "pay", "fee", 3750).err
    paid.approve()
    assert "Only 3,750.00" in paid.ask("operator", "pay", "fee", "3750.01").err
    for _ in range(2):
        assert "OPERADOR-1" in paid.ask("operator", "pay", "fee", 3750).out
    assert "still waits" in paid.ask("operator", "pay", "fee", 5).err
    assert "601-01" not in closing(world, "2020-03")
    assert "plan_run" in {task["do"] for task in world.json("today")}
    paid.pay()
    last = world.bank.payments()[-1]
    assert (last.payee_clabe, last.amount) == (OWN, 3_750)
    assert "Only 0.00" in paid.ask("operator", "pay", "fee", 3750).err
    assert "was sent" in paid.ask("operator", "call-off", "OPERADOR-1").err
    assert (world.balance(PORTFOLIO, FEE), world.bank.balance(TRUST)) == (0, 600)
    assert closing(world, "2020-03")["601-01"] == closing(world, "2020-03")["401-03"] == 3_750
    world.ok("position", PORTFOLIO)
    world.ok("explain", "OPERADOR-1")
    world.ok("verify")


def test_iva_stays_payable_until_it_is_sent_and_again_if_it_comes_back(paid, world):
    register(paid, purpose="iva")
    assert "an account of OPERADORA" in ask_payee(world).err
    paid.ask("operator", "pay", "iva", 400)
    assert closing(world, "2020-03")["213-01"] == 600
    paid.pay()
    assert closing(world, "2020-03")["213-01"] == 200
    paid.ask("operator", "pay", "iva", 200)
    world.bank.return_payment(world.bank.payments()[-1].tracking_key)
    world.run("bank", "sync")
    assert closing(world, "2020-03")["213-01"] == 600
    waiting = [
        row["for_a_run"] for row in world.json("operator", "status", PORTFOLIO) if row["folio"]
    ]
    assert waiting == ["400.00", "200.00"]


def test_a_run_does_not_leave_for_a_payee_that_has_changed_or_a_payment_called_off(paid, world):
    register(paid)
    paid.ask("operator", "pay", "fee", 1000)
    run = paid.approved()
    register(paid, clabe=clabe_of("014", 999))
    assert "has changed" in paid.send(run).err
    paid.ask("operator", "call-off", "operador-1")
    assert available(world) == [3_750, 600]
    assert len(world.bank.payments()) == 2
    world.ok("verify")


def test_a_payment_that_its_bank_refuses_is_on_today_until_the_account_is_reinstated(paid, world):
    register(paid)
    paid.ask("operator", "pay", "fee", 1000)
    paid.pay()
    world.bank.return_payment(world.bank.payments()[-1].tracking_key)
    world.run("bank", "sync")
    [task] = (each for each in world.json("today") if each["do"] == "reinstate")
    assert (task["subject"], task["yours"]) == (OWN, True)
    world.ok("accounts", "reinstate", OWN, "--reason", "It is open", *AS_PLANNER)
    assert "reinstate" not in {each["do"] for each in world.json("today")}


def test_a_debit_made_at_the_bank_comes_off_its_own_account_within_its_balance(paid, world):
    for amount in (601, 600):
        world.bank.take_back(TRUST, Decimal(amount), "PAGO SAT")
    world.run("bank", "sync")
    assert "Only 600.00" in paid.ask("bank", "assign", "B5", "--as", "operator-iva").err
    paid.assign("B6", "--as", "operator-iva")
    paid.assign("B5", "--as", "operator-fee")
    assert [world.balance(PORTFOLIO, each) for each in (FEE, IVA)] == [-3_750 + 601, 0]
    assert "213-01" not in closing(world, "2020-03")
    paid.undo("B6")
    assert closing(world, "2020-03")["213-01"] == 600


def test_a_debit_that_pays_what_waits_for_a_run_is_not_paid_again(paid, world):
    register(paid)
    paid.ask("operator", "pay", "fee", 1000)
    world.bank.take_back(TRUST, Decimal(1000), "CUOTA")
    world.run("bank", "sync")
    assert "give it that folio" in paid.ask("bank", "assign", "B5", "--as", "operator-fee").err
    paid.assign("B5", "--folio", "OPERADOR-1")
    assert paid.plan()["run"] is None
    assert available(world)[0] == 2_750


def test_an_excess_goes_to_the_reserve_fund_by_two_people_and_once(paid, world):
    assert "Only 3,750.00" in paid.ask("operator", "excess", 4000, "--reason", "2019").err
    for _ in range(2):
        paid.agree("operator", "excess", 1000, "--reason", "2019")
    cash = world.json("position", PORTFOLIO)["cash"]
    assert (cash["reserve"], cash["operator"]) == ("1000.00", "3350.00")


@pytest.mark.parametrize(
    ("payee", "refusal"),
    [
        ({"clabe": TRUST}, "an account of SLP-1/2017"),
        ({"clabe": OWN[:-1]}, "not a CLABE"),
        ({"rfc": "X"}, "an RFC"),
    ],
)
def test_a_payee_that_cannot_be_is_refused(treasury, world, payee, refusal):
    assert refusal in ask_payee(world, **payee).err
