import os
from collections import Counter

import pytest

from camara.core.tasks import Do
from camara.payments import booking, outbox, runs
from camara.payments.changes import Changes
from camara.payments.history import History
from camara.payments.orders import orders
from camara.payments.stretches import Stretch
from camara.sandbox.bank import Cut, Mishap
from tests.simulation import follower, mischief, retelling, treasurer
from tests.simulation.dues import WrongPaymentError
from tests.simulation.house import FORMATS
from tests.simulation.mortal import AT_THE_RENAME, IN_A_SYNC
from tests.simulation.outsiders import HABITS, WORDINGS
from tests.simulation.retelling import WAYS
from tests.simulation.simulation import RICH, ByHand, LedByToday, SeedFailedError, Simulation
from tests.support.little_book import PORTFOLIO

QUICK = (0, 1, 2, 7)
EVERY_KIND = [
    *(f"killed {point}" for point in IN_A_SYNC | AT_THE_RENAME),
    *(f"cut {cut}" for cut in Cut),
    *(f"{mishap} a reply" for mishap in Mishap),
    *(f"{m} a {kind}" for m in ("withhold", "repeat") for kind in ("statement", "notification")),
    *(f"paid {way}" for way in (*HABITS, *WORDINGS)),
    *filter(None, treasurer.WHIMS),
    *(f"files go as {each}" for each in FORMATS),
    "withheld files come",
    "processing resumes",
    "a payee is blocked",
    "a payment is returned",
    "a bank fee",
    "a stranger's transfer",
    "a corrected price",
    "invoice late",
    "assign a line",
    "return a line",
    "resolve as arrived",
    "resolve as lost",
    "reject on the bank's word",
    "the operator's shortfall",
    *(f"a statement is {way}" for way in WAYS),
    "a reversed receipt",
    "undo a slip",
    "a restore",
    "a CFDI is loaded again",
]


def chosen_seeds(quick=QUICK):
    if seed := os.environ.get("SEED"):
        return [int(seed)]
    return range(int(seeds)) if (seeds := os.environ.get("SEEDS")) else quick


@pytest.fixture(scope="session")
def played():
    """The quick set's runs, which several tests look at."""
    return {}


@pytest.fixture
def simulate(server, tmp_path_factory):
    def run(seed, kind=Simulation, **options):
        with server.database() as url:
            return kind(seed, tmp_path_factory.mktemp("seed"), url, **options).run()

    return run


@pytest.fixture
def outcome(simulate, played):
    def of(seed):
        house = played.get(seed) or simulate(seed)
        if seed in QUICK:
            played[seed] = house
        return house

    return of


def mostly_slow(seeds):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (n > 0)) for n, seed in enumerate(seeds)]


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds()))
def test_the_banks_books_show_everyone_paid_what_was_due_exactly_once(outcome, seed):
    outcome(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", chosen_seeds((0, 1, 2, 3)))
def test_files_that_a_person_carries_pay_everyone_exactly_once(simulate, seed):
    assert simulate(seed, ByHand).reached["upload"]


@pytest.mark.slow
def test_a_file_that_can_be_downloaded_twice_is_caught(simulate, monkeypatch):
    monkeypatch.setattr(outbox, "_claim", lambda *_: True)
    with pytest.raises(SeedFailedError, match="given out twice"):
        simulate(0, ByHand)


@pytest.mark.slow
@pytest.mark.parametrize("seed", chosen_seeds((0, 1, 2)))
def test_a_treasury_that_does_only_what_today_says_pays_everyone_and_empties_it(simulate, seed):
    assert simulate(seed, LedByToday).reached["Today is empty"] == 2


@pytest.mark.slow
def test_a_task_that_outlives_its_cause_is_caught(simulate, monkeypatch):
    def remembering(*arguments, honest=follower.tasks, seen=set()):  # noqa: B006
        found = honest(*arguments)
        seen.update(each for each in found if each.do == Do.CLOSE)
        return [*found, *seen]

    monkeypatch.setattr(follower, "tasks", remembering)
    with pytest.raises(SeedFailedError, match=r"OutlivedError.*Close 2020-01"):
        simulate(0, LedByToday)


@pytest.mark.slow
def test_a_task_that_today_leaves_out_is_caught(simulate, monkeypatch):
    def forgetful(*arguments, honest=follower.tasks):
        return [each for each in honest(*arguments) if each.do != Do.IDENTIFY]

    monkeypatch.setattr(follower, "tasks", forgetful)
    with pytest.raises(SeedFailedError, match="no known folio or payer"):
        simulate(0, LedByToday)


@pytest.mark.slow
def test_a_seed_gives_the_same_trail_twice(outcome, simulate):
    assert simulate(1).trail == outcome(1).trail != outcome(0).trail


@pytest.mark.slow
def test_the_quick_set_reaches_every_kind_of_fault(outcome):
    reached = sum((outcome(seed).reached for seed in QUICK), Counter())
    assert [kind for kind in EVERY_KIND if not reached[kind]] == []


@pytest.fixture
def caught(simulate):
    """Runs a sabotaged product, and gives what the simulation has to say."""

    def run(**traps):
        with pytest.raises(SeedFailedError, match=r"\nReplay with SEED=1$") as failure:
            simulate(1, float_=RICH, restores=False, **traps)
        assert isinstance(failure.value.__cause__, WrongPaymentError), failure.value
        return str(failure.value.__cause__)

    return run


@pytest.mark.slow
def test_offering_again_a_file_of_unknown_fate_is_caught(caught, monkeypatch):
    def deliver(database, *arguments, honest=outbox.deliver):
        with database.transaction() as tx:
            tx.run("UPDATE bank_outbox SET state = 'queued' WHERE state = 'unknown'")
        return honest(database, *arguments)

    monkeypatch.setattr(outbox, "deliver", deliver)
    assert "paid" in caught(on_delivery=["after the rename"], on_execution=[Mishap.LOSE])


@pytest.mark.slow
def test_reopening_an_order_that_the_bank_is_slow_to_answer_is_caught(caught, monkeypatch):
    def plan_run(tx, context, portfolio):
        changes = Changes(tx, context, portfolio)
        for order in orders(tx, PORTFOLIO, status=["sent"]):
            changes.reject(order, "timed out")
        changes.save()
        return runs.plan_run(tx, context, portfolio)

    monkeypatch.setattr(treasurer, "plan_run", plan_run)
    monkeypatch.setattr(mischief, "DAILY_CHANCE_TO_RELENT", 0)
    assert "is due" in caught(on_delivery=[None], on_execution=["delay"])


@pytest.mark.slow
def test_cancelling_a_run_that_the_bank_already_has_is_caught(caught, monkeypatch):
    def withdraw(tx, run):
        return tx.run("UPDATE bank_outbox SET state = 'withdrawn' WHERE run = :n", n=run.number)

    monkeypatch.setattr(runs, "withdraw", withdraw)
    monkeypatch.setattr(treasurer, "WHIMS", ["cancel too late"])
    assert "is due" in caught(on_delivery=[None], on_execution=["delay"])


@pytest.mark.slow
def test_booking_a_day_again_under_its_new_number_is_caught(simulate, monkeypatch):
    """Version 0.1.0 took a statement with another number to hold other lines."""

    def history_of(statements):
        return History([Stretch.of(each) for each in statements])

    monkeypatch.setattr(booking, "history_of", history_of)
    monkeypatch.setattr(retelling, "WAYS", ["restated"])
    with pytest.raises(SeedFailedError, match=r"does not drain.*not explained"):
        simulate(1, restores=False)
