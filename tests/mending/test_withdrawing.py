"""Taking a statement, the opening balance, or one's own request out again."""

from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

from camara.sandbox.book import clabe_of
from tests.support.little_book import PORTFOLIO
from tests.support.portal import site_of
from tests.support.tellings import Line, telling
from tests.support.treasury import C001, S001, entry, notification, statement

MONDAY, REASON = date(2020, 2, 17), ("--reason", "The bank says so")
BY_S001 = Line(MONDAY, Decimal(1_305_000), S001, "REF1")
BY_C001 = Line(MONDAY, Decimal(439_350), C001, "REF2")
DAY = telling("A", 0, BY_S001, BY_C001, created=datetime(2020, 2, 17, 12, tzinfo=UTC))


def cash(world):
    return world.balance(PORTFOLIO, "Assets:Bank")


def test_only_the_lines_that_no_other_statement_shows_go(treasury, world):
    treasury.receive_file(DAY.mt940())
    treasury.receive_file(telling("B", 0, BY_S001).mt940())
    assert cash(world) == 1_744_350, "with no times, the one that contains the other stands"
    shown = treasury.agree("bank", "withdraw", "a", *REASON)
    assert "B2 of 2020-02-17, for 439,350.00 is taken out" in shown
    assert (cash(world), C001 in treasury.open(), S001 in treasury.open()) == (
        1_305_000,
        True,
        False,
    )
    assert "was withdrawn by request 1" in treasury.ask("bank", "withdraw", "S1", *REASON).err
    states = [each["state"] for each in world.json("bank", "statements", PORTFOLIO)]
    assert states == ["withdrawn", "booked"]
    world.ok("verify")


def test_a_statement_withdrawn_by_mistake_is_read_again_only_by_a_person(treasury, world):
    treasury.collect()
    before = treasury.books()
    treasury.agree("bank", "withdraw", "S1", *REASON)
    treasury.sync()
    assert cash(world) == 0
    world.ok("bank", "retry", 1)
    assert treasury.books() | {"lines": None} == before | {"lines": None}


def test_withdrawing_a_wrong_correction_brings_back_what_it_took_out(treasury, world):
    treasury.receive_file(DAY.camt())
    treasury.receive_file(
        telling("B", 0, BY_S001, created=datetime(2020, 2, 17, 20, tzinfo=UTC)).camt()
    )
    assert "is on no statement" in treasury.ask("bank", "undo", "B2", *REASON).err
    assert "B3 of 2020-02-17, for 439,350.00 is booked" in treasury.agree(
        "bank", "withdraw", "B", *REASON
    )
    assert C001 not in treasury.open()
    world.ok("verify")


def test_an_opening_balance_gives_way_to_an_earlier_statement(treasury, world):
    treasury.receive_file(replace(DAY, opening=Decimal(500)).camt())
    treasury.as_approver("bank", "opening")
    earlier = telling("E", 200, Line(date(2020, 2, 14), Decimal(300), "RENTA"))
    assert "Withdraw that first" in treasury.receive_file(earlier.camt()).err
    assert cash(world) == 1_744_850
    treasury.agree("bank", "withdraw", "opening", *REASON)
    assert list(treasury.waiting()) == ["B3"]
    assert "200" in treasury.as_approver("bank", "opening").out
    assert cash(world) == 1_744_850
    world.ok("verify")


def test_a_notification_can_be_withdrawn(treasury, world):
    treasury.receive_file(notification("N", entry(10)))
    treasury.agree("bank", "withdraw", "N", *REASON)
    assert (cash(world), treasury.waiting()) == (0, {})
    world.ok("verify")


def test_a_name_must_be_of_exactly_one_statement(treasury):
    treasury.receive_file(telling("A", 0, BY_S001).camt())
    treasury.receive_file(telling("A", 1_305_000, BY_C001).camt())
    assert "could be any of S1, S2" in treasury.ask("bank", "withdraw", "A", *REASON).err
    assert "no statement 'Z'" in treasury.ask("bank", "withdraw", "Z", *REASON).err
    assert "no opening balance" in treasury.ask("bank", "withdraw", "opening", *REASON).err


def test_a_request_is_withdrawn_only_by_whoever_made_it(treasury, world):
    treasury.collect()
    treasury.ask("bank", "withdraw", "S1", *REASON)
    assert "Only planner" in world.refused("approvals", "withdraw", 1, "--user", "approver")
    for _ in range(2):
        world.ok("approvals", "withdraw", 1, "--user", "planner")
    assert "was withdrawn by planner" in treasury.approve().err


def test_a_seller_withdraws_its_own_change_of_account_and_sees_no_others(treasury, world):
    with site_of(world) as site:
        site.add("gina", "participant", "G001")
        site.add("gabo", "participant", "G002")
        gina, proof = site.logged_in("gina"), {"evidence": ("a.pdf", b"%PDF-1.4")}
        page = gina.submit("/me/accounts/change", proof, clabe=clabe_of("072", 5))
        assert "/me/requests/1/withdraw" in page.text
        assert site.with_token("gabo").write("/me/requests/1/withdraw").status_code == 404
        gina.submit("/me/requests/1/withdraw")
    assert [each["state"] for each in world.json("approvals", "list")] == ["withdrawn"]


def test_a_proposed_amendment_is_withdrawn_and_its_voters_are_told(treasury, world):
    proposal = "--from", "2020-06", "--text", "Menos", "--annual-price", 11_000_000
    assert treasury.ask("contract", "propose", 1, *proposal).status == 0
    assert [treasury.ask("contract", "withdraw", 1).status for _ in range(2)] == [0, 0]
    assert "it is withdrawn" in treasury.ask("contract", "vote", 1, "S001", "--for").err
    assert "Se retira la modificación 1" in world.ok(
        "notices", "--party", "S001", "--format", "csv"
    )


def test_a_claim_on_a_guarantor_is_withdrawn(treasury, world):
    world.today = "2020-02-18"
    assert "No claim is on record" in treasury.ask("risk", "withdraw-claim", 4).err
    for step in (
        ("claim", 4, "--guarantor"),
        *[("withdraw-claim", 4)] * 2,
        ("claim", 4, "--guarantor"),
    ):
        assert treasury.ask("risk", *step).status == 0
    events = [each for (each,) in world.sql("SELECT event FROM default_event ORDER BY id")]
    assert events[-3:] == ["claimed from the guarantor", "claim withdrawn", events[-3]]


def test_a_withdrawal_says_that_it_leaves_a_gap_and_a_plain_import_does_not_undo_it(
    treasury, world
):
    days = [date(2020, 2, day) for day in (12, 13, 14)]
    files = [
        statement(f"D{n}", 10 * n, 10 * n + 10, entry(10, reference=f"R{n}", day=day), day=day)
        for n, day in enumerate(days)
    ]
    for text in files:
        treasury.receive_file(text)
    assert "missing" not in treasury.ask("bank", "withdraw", "S3", "--reason", "Wrong").out
    assert "stops payments" in treasury.agree("bank", "withdraw", "S2", "--reason", "Wrong")
    assert "withdrawn, and left out" in treasury.receive_file(files[1]).err
    assert world.balance(PORTFOLIO, "Assets:Bank") == 20
