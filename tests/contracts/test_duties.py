"""What the regulations ask around a dispute, an amendment and a termination."""

import re
from decimal import Decimal

from tests.support import little_book as book
from tests.support.contract_life import billed, carry_out, contract, curves, opened
from tests.support.little_book import PORTFOLIO, table
from tests.support.safety_net import Net
from tests.support.today import set_controls

LINE = "0202002G001117001-A01010"


def disputed(world):
    opened(world)
    world.ok("dispute", "open", LINE, "--claim", "Precio", "--user", "planner")


def resolve(world, *how):
    return world.run(
        "dispute", "resolve", PORTFOLIO, 1, *how, "--reason", "Dictamen", "--user", "planner"
    )


def propose(world, *terms, start="2020-03"):
    return contract(world, "propose", 1, "--from", start, "--text", "Cambio", *terms)


def test_a_correction_shows_its_effect_first_and_must_change_the_disputed_folio(world):
    disputed(world)
    others = world.write(seller_contracts=table(book.second_seller(annual_price=6_001_200)))
    own = world.write(seller_contracts=table(book.seller(annual_price=12_001_200)))
    before = world.sql("SELECT count(*) FROM input_file")
    assert "change nothing on" in resolve(world, others).err
    assert re.search(
        "A0101 +1,?000,?000.00 +1,?000,?100.00 +100.00", resolve(world, own, "--dry-run").out
    )
    assert world.sql("SELECT count(*) FROM input_file") == before
    assert "resolved" in resolve(world, own).out


def test_a_credit_resolves_a_dispute_once_it_is_approved(world):
    disputed(world)
    asked = resolve(world, "--credit", "250.00")
    assert world.json("dispute", "list", PORTFOLIO)[0]["dispute_stage"] == "negotiation"
    carry_out(world, asked)
    assert world.json("dispute", "list", PORTFOLIO)[0]["dispute_stage"] == "resolved"
    assert "is over" in resolve(world, "--credit", "250.00").err
    world.today = "2020-03-09"
    book.settle(world, "2020-02")
    assert billed(world, "2020-02", "M0001") == {1: "250.00"}


def test_a_second_claim_on_a_folio_is_kept_with_the_first(world):
    disputed(world)
    for claim in ("Hora 14", "Hora 14", "Precio"):
        world.ok("dispute", "open", LINE, "--claim", claim, "--user", "planner")
    assert [n["remarks"] for n in world.json("dispute", "show", PORTFOLIO, 1)] == [
        "Precio",
        "Hora 14",
    ]


def test_a_declined_assignment_leaves_nothing_in_the_public_register(world):
    opened(world)
    before = world.json("contracts")
    for number, party in ((3, "S002"), (1, "G003")):
        asked = contract(
            world, "assign", number, "--to", party, "--from", "2020-03", "--reason", "x"
        )
        world.ok("approvals", "decline", asked.out.split()[1].strip(",:"), "--user", "approver")
    assert world.json("contracts") == before


def test_buyers_vote_on_words_and_before_the_month_closes_and_never_on_a_price_of_zero(world):
    opened(world)
    assert "yearly price cannot be 0" in propose(world, "--annual-price", 0).err
    said = propose(world, "--annual-price", 9_000_000, start="2020-02").out
    assert "yearly price: 12,000,000 → 9,000,000" in said
    assert "by 2020-03-05" in said  # February closes on the 6th, before April's session.
    assert "precio anual" in world.json("notices", "--party", "S001")[-1]["body"]
    world.today = "2020-03-06"
    assert "is over" in contract(world, "vote", 1, "S001", "--for").err


def test_extensions_together_add_at_most_a_tenth(world):
    opened(world)
    assert "to 9662.4 at most" in propose(world, "--energy-mwh", "9662.401").err
    assert propose(world, "--energy-mwh", 9600).status == 0
    contract(world, "vote", 1, "S001", "--for")
    carry_out(world, contract(world, "enact", 1))
    assert "to 9662.4 at most" in propose(world, "--energy-mwh", 9700, start="2020-04").err


def test_an_amendment_needs_its_holder_whose_refusal_ends_it(world):
    opened(world)
    set_controls(world, holder_for_amendments=True)
    for number, price in ((1, 9_000_000), (2, 11_000_000)):
        propose(world, "--annual-price", price)
        contract(world, "vote", number, "S001", "--for")
    assert "Record the consent" in contract(world, "enact", 1).err
    assert "defeated" in contract(world, "holder", 1, "--refuses", "--reference", "Carta 1").out
    world.ok("users", "add", "otro", "--role", "participant", "--party", "G002")
    world.refused("contract", "holder", PORTFOLIO, 2, "--consents", "--user", "otro")
    contract(world, "holder", 2, "--consents", "--reference", "Carta 2")
    carry_out(world, contract(world, "enact", 2))


def terminate(world, *more, start="2021-01"):
    return contract(world, "terminate", 3, "--from", start, "--reason", "Impago", *more)


def test_with_a_substitute_the_penalty_is_on_its_price_and_not_the_markets(world):
    opened(world)
    world.load(price_curves=curves("2020-02-14", 100))
    assert "the penalty is 0.00" in terminate(world, "--substitute", "S002").out
    # Three quarters of 18 million a year, for the 14 years that are left.
    penalty = 18_000_000 * 14 * Decimal("0.75") * Decimal("0.02") * Decimal("1.15")
    said = terminate(world, "--substitute", "S002", "--substitute-pays", 98).out
    assert f"the penalty is {penalty:,.2f}" in said


def test_a_buyer_and_its_creditors_are_warned_before_it_is_terminated(world):
    opened(world)
    set_controls(world, warning_before_termination=True)
    assert "notice to the creditors" in terminate(world, "--substitute", "S002").err
    contract(world, "notify-creditors", 3, "--on", "2020-02-17", "--reference", "Carta")
    assert "intención de rescindir" in world.json("notices", "--party", "S001")[-1]["subject"]
    assert "until 2020-03-18" in terminate(world, "--substitute", "S002", start="2020-03").err
    assert terminate(world, "--substitute", "S002", start="2020-04").status == 0


def test_today_asks_for_the_warning_once_the_reserve_pays_for_a_buyer(world):
    net = Net(world)
    net.deposit("C001", 500_000, "RESERVA")
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4)
    assert [n["subject"] for n in world.json("today") if n["do"] == "warn_buyer"] == ["004"]
    contract(world, "notify-creditors", 4, "--on", "2020-02-18", "--reference", "Carta")
    assert [n for n in world.json("today") if n["do"] == "warn_buyer"] == []
