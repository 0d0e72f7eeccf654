from unittest.mock import patch

import pytest

from camara.core.errors import UnavailableError
from camara.integrations.sftp import SftpLink
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.safety_net import Net
from tests.support.treasury import STRANGER


@pytest.fixture
def net(world):
    made = Net(world)
    yield made
    made.check()


def close_february(net, **tables):
    if tables:
        net.world.load(**tables)
    net.world.today = "2020-03-10"
    book.settle(net.world, "2020-02")
    net.world.today = "2020-03-18"


def test_a_credit_line_that_will_not_come_gives_way_to_the_reserve_fund(net):
    net.deposit("C002", 900_000, "RESERVA")
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4)
    assert [net.ask("risk", "give-up", 1).status for _ in range(2)] == [0, 0]
    net.agree("risk", "draw", 4)
    [(_, _, line), _, again] = net.drawn()
    assert again == ("reserve fund", "C002", line)
    net.agree("risk", "write-off", 4, "--reason", "Quiebra")


def test_collateral_pays_the_sellers_of_every_statement_before_any_fee(net):
    net.deposit("C001", 870_000)
    net.only_these_pay("S001", "C002")
    close_february(net)
    net.agree("risk", "draw", 4)
    rows = net.list("defaults", "party", "overdue", "uncovered")
    assert ("C001", "8700.00", "0.00") in rows


def test_nothing_is_written_off_while_the_house_owes_the_defaulter(world):
    net = Net(world, portfolios=book.table(book.portfolio(fee_rate=0)))
    net.only_these_pay("C001", "C002")
    net.world.today = "2020-02-24"
    net.pay()
    cheaper = book.seller(annual_price=4_000_000), book.second_seller(annual_price=2_000_000)
    close_february(net, seller_contracts=book.table(*cheaper))
    net.world.today = "2020-03-10"
    write_off = "risk", "write-off", 3, "--reason", "Quiebra"
    assert "Set it off first" in net.ask(*write_off).err
    net.agree("pay", "set-off", "S001")
    assert "Write off 580,000.00" in net.ask(*write_off).out


def test_nothing_is_released_to_a_party_whose_debt_others_have_borne(net):
    net.only_these_pay("C001", "C002")
    net.world.today = "2020-02-24"
    net.agree("risk", "write-off", 3, "--reason", "Quiebra")
    net.deposit("S001", 900_000)
    release = "collateral", "release", "GARANTIA-1", 1
    assert "overdue or in default" in net.ask(*release).err
    net.sends("S001", 870_000)
    assert net.ask(*release).status == 0


def test_a_transfer_far_from_a_dollar_letters_worth_does_not_close_its_claim(net):
    net.letter("C001", 1_000, "--currency", "USD")
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4, "--through", 2)
    net.sends("CDEC", 1_000, "COBERTURA 001")
    assert net.list("defaults", "awaited") == [("20000.00",)]
    net.sends("CDEC", 19_500, "COBERTURA 001")
    assert net.list("defaults", "awaited", "overdue") == [("0.00", "419850.00")]


def test_a_refund_with_no_cash_behind_it_is_not_paid_out_of_collateral(net):
    world = net.world
    net.deposit("C002", 900_000, "RESERVA")
    net.collect()
    net.pay()
    world.load(seller_contracts=book.table(book.second_seller(annual_price=1_200_000)))
    world.today = "2020-03-10"
    book.settle(world, "2020-02")
    world.ok("sandbox", "invoice", PORTFOLIO)
    for party in ("S001", "C001", "C002"):
        world.ok("sandbox", "pay", PORTFOLIO, "--party", party)
    world.today = "2020-03-25"
    net.pay()
    # The seller's debt is set off against a month that the buyers have yet to pay.
    world.load(indices=book.flat_indices())
    world.today = "2020-04-07"
    book.settle(world, "2020-03")
    net.agree("risk", "draw", 2)
    net.agree("pay", "set-off", "G002")
    reasons = [each["reason"] for each in net.plan()["left_out"] if "REINTEGRO" in each["folio"]]
    assert reasons == ["not enough has been collected"] * 3


def test_a_receipt_that_cancelling_a_run_matches_repays_its_lender_at_once(net):
    net.deposit("C002", 900_000, "RESERVA")
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4)
    net.ask("risk", "give-up", 1)
    net.agree("risk", "draw", 4)
    net.world.today = "2020-02-24"
    with patch.object(SftpLink, "stage", side_effect=UnavailableError("down")):
        net.send(net.approved())
        net.transfer(None, "439350")
        net.world.run("bank", "sync")
    assert net.held()["C002 reserve deposit"] == 900_000 - 435_000

    net.world.load(parties=book.table(book.party("C001", rfc=STRANGER["payer_rfc"])))
    assert net.ask("pay", "cancel", 1).status == 0
    assert net.waiting() == {}
    assert net.held()["C002 reserve deposit"] == 900_000
