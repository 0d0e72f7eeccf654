from decimal import Decimal

import pytest
from sqlalchemy.exc import IntegrityError

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, TRUST
from tests.support.safety_net import Net, curves, udis

pytestmark = pytest.mark.slow


@pytest.fixture
def net(world):
    made = Net(world)
    yield made
    made.check()


def minimums(world, on):
    result = world.run("risk", "minimums", PORTFOLIO, "--on", on, "--format", "csv")
    return [line.split(",")[2] for line in result.out.splitlines()[1:]], result


def test_every_kind_of_party_has_its_minimum(net):
    # 8,784 MWh a plant, at 30 UDIs before it operates and at 15 after.
    net.world.load(curves=curves(2000, "2019-12-02"))
    before, _ = minimums(net.world, "2019-12-16")
    # The basic supplier's begins when a plant operates (Auction Manual 4.12.3).
    assert before == ["263520.00", "263520.00", "0.00", "131760.00", "131760.00"]
    after, _ = minimums(net.world, "2020-02-17")
    unbilled = Decimal(18_000_000) / 4 * 16 / 366 * Decimal("1.16")
    exposed = str(round((439_350 + unbilled) * Decimal("1.25"), 2))
    assert after == ["131760.00", "131760.00", "131760.00", exposed, exposed]


def test_a_missing_udi_or_curve_empties_only_the_figures_that_need_it(net):
    figures, result = minimums(net.world, "2020-06-15")
    assert (figures[2:], result.status) == (["131760.00", "", ""], 1)
    assert "price_curves, energy: 2020" in result.err
    figures, result = minimums(net.world, "2020-07-15")
    assert (set(figures), "indices, UDI: 2020-07-08" in result.err) == ({""}, True)


def test_energy_with_no_curve_is_priced_from_gas_but_never_from_a_part_of_it(net):
    points = {"heat_rate": 8, "variable_cost": 100, "gas_hsc": 50, "gas_tetco_stx": 50}

    def exposure():
        rows = (f"{c},2020-06-01,{y},{n}" for c, n in points.items() for y in range(2020, 2035))
        net.world.load(gas="\n".join(["curve,as_of,year,price", *rows]))
        return net.world.run("risk", "exposure", PORTFOLIO, "--on", "2020-06-15", "--format", "csv")

    assert "gas_tennessee_0" in exposure().err
    points["gas_tennessee_0"] = 50
    derived = exposure().out
    net.world.load(curves=curves(500, "2020-06-01"))
    assert derived == exposure().out


def test_dollars_convert_at_an_earlier_fix_and_an_expired_letter_counts_for_nothing(net):
    net.letter("C001", 50_000, "--currency", "USD", expires="2020-03-20")
    assert net.list("minimums", "guarantee")[3] == ("1000000.00",)
    assert net.list("exposure", "credit_limit")[0] == ("900000.00",)
    net.jobs("2020-02-19")
    assert any("vence el 2020-03-20" in subject for subject in net.notices("C001"))
    net.world.today = "2020-03-21"
    assert net.list("minimums", "guarantee")[3] == ("0.00",)


def test_a_paper_that_cannot_serve_is_refused(net):
    def refusal(contract, *options, rating="AA", expires="2021-01-01"):
        terms = ("--issuer", "Banco", "--reference", "C001-7", "--rating", rating)
        return net.ask(
            "collateral", "letter", contract, 7, *terms, "--expires", expires, *options
        ).err

    assert "must be rated" in refusal(4, rating="BB+")
    assert "expired on" in refusal(4, expires="2020-02-16")
    assert "does not contribute" in refusal(3, "--reserve")
    assert "no contract 009" in refusal(9)
    net.letter("C001", 7)
    assert "already lodged" in refusal(5)


def test_a_deposit_is_never_spent_on_a_run_nor_lodged_for_another_party(net):
    net.deposit("C001", 5_000_000)
    net.sends("C002", 1_000, "GARANTIA 004")
    [line] = net.waiting()
    assert net.ask("collateral", "deposit", 5, line, "--reserve").status == 0
    assert net.held() == {"C001 guarantee deposit": 5_000_000, "C002 reserve deposit": 1_000}
    net.world.today = "2020-02-24"
    assert net.plan()["run"] is None


def test_only_what_is_above_the_minimum_is_released_and_only_once(net):
    net.deposit("G001", 200_000)
    assert "holds 200,000.00" in net.ask("collateral", "release", "GARANTIA-1", "200000.01").err
    assert "minimum is 131,760.00" in net.ask("collateral", "release", "GARANTIA-1", "68240.01").err
    net.ask("collateral", "release", "GARANTIA-1", 1)
    net.agree("collateral", "release", "GARANTIA-1", 68_240)
    assert "minimum is" in net.world.refused("approvals", "approve", 1, "--user", "approver")
    net.pay()
    assert net.paid() == [("LIBERACION-2", "68240.00")]
    with pytest.raises(IntegrityError):
        net.world.sql("UPDATE instrument SET balance = balance - 131760.01")


def test_nothing_is_released_to_a_party_that_is_overdue(net):
    net.deposit("C001", 9_000_000)
    net.only_these_pay()
    assert "overdue or in default" in net.ask("collateral", "release", "GARANTIA-1", 1).err


def test_rising_exposure_brings_warnings_then_a_call_and_a_default_if_it_is_missed(net):
    world = net.world
    net.collect()
    for party in ("G001", "G002", "S001", "C001", "C002"):
        net.deposit(party, 9_000_000 if party == "C002" else 1_500_000)
    for party in ("C001", "C002"):
        net.deposit(party, 9_000_000, "RESERVA")

    def on(day, price):
        world.load(curves=curves(price, day))
        net.jobs(day)
        return net.list("exposure", "level")[0][0]

    days = [("2020-02-24", 970), ("2020-02-25", 958), ("2020-02-26", 954), ("2020-02-27", 949)]
    assert [on(*day) for day in days] == ["covered", "warning", "strong warning", "call"]
    assert sum("dvertencia" in subject for subject in net.notices("C001")) == 2
    [(amount, due_on)] = net.list("calls", "amount", "due_on")
    exposure = Decimal(net.list("exposure", "exposure")[0][0])
    assert (due_on, round(exposure / (1_500_000 + Decimal(amount)), 6)) == (
        "2020-03-05",
        Decimal("0.8"),
    )
    assert all(each in world.ok("explain", "LLAMADA-1") for each in ("to_return_to_safety", "949"))

    on("2020-03-05", 957)
    assert net.list("defaults", "kind") == []
    on("2020-03-06", 957)
    assert net.list("defaults", "party", "kind") == [("C001", "collateral")]
    net.deposit("C001", amount)
    on("2020-03-09", 970)
    assert net.list("defaults", "kind", "state") == [("collateral", "cured")]


def test_letters_count_for_at_most_half_of_a_contribution(net):
    net.letter("C001", 50_000_000, "--reserve")
    minimum, held = net.list("minimums", "minimum_contribution", "contribution")[3]
    assert abs(Decimal(minimum) - 2 * Decimal(held)) <= Decimal("0.01")


def test_the_banks_interest_on_a_deposit_is_paid_to_its_owner_on_31_january(net):
    world = net.world
    net.sends("CDEC", 100_000)
    net.deposit("G001", 300_000)
    world.today = "2020-03-02"
    world.bank.pay_interest(TRUST, Decimal(1_000))
    net.sync()
    world.load(indices=book.flat_indices(), udis=udis())
    net.jobs("2021-01-28")
    assert "RENDIMIENTOG001-2020" not in net.open()
    net.jobs("2021-02-02")
    net.jobs("2021-02-03")
    assert net.open()["RENDIMIENTOG001-2020"] == "750.00"


def test_verify_finds_collateral_that_was_altered(world):
    Net(world).deposit("C001", 10)
    world.tamper("UPDATE instrument SET balance = 11")
    assert "GARANTIA-1 does not hold" in world.refused("verify")
