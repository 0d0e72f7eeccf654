import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pytest

from camara.core.calendar import Month
from camara.ledger import chain, day_balances
from camara.ledger.balances import balances
from camara.ledger.chain import first_break
from camara.ledger.entries import Entry, Posting, move
from camara.ledger.journal import KeyReusedError, open_ledger, post


def test_the_same_key_with_the_same_content_posts_nothing(journal, entry):
    with journal.transaction() as tx:
        assert (
            post(tx, "A", "someone else", [entry("one", "10.0"), entry("new"), entry("new")]) == 1
        )
        assert balances(tx, "A").of("Assets:Bank") == Decimal("25.75")


@pytest.mark.parametrize("other", [{"amount": "10.01"}, {"day": 2}, {"credit": "Equity:Other"}])
def test_the_same_key_with_other_content_fails_the_whole_batch(journal, entry, other):
    with pytest.raises(KeyReusedError, match="one"), journal.transaction() as tx:
        post(tx, "A", "tester", [entry("new"), entry("one", **other)])
    with journal.snapshot() as tx:
        assert tx.value("SELECT count(*) FROM journal_entry WHERE portfolio = 'A'") == 3


@pytest.mark.parametrize(
    "postings",
    [
        (),
        (Posting("Assets:A", Decimal(1)), Posting("Assets:B", Decimal("-0.99"))),
        (Posting("Assets:A", Decimal(1)), Posting("Assets:B", Decimal(-1), "MWH")),
        (Posting("Assets:A", 1.0), Posting("Assets:B", -1.0)),
    ],
)
def test_an_entry_must_balance_exactly_in_each_commodity(postings):
    with pytest.raises(ValueError, match="entry key"):
        Entry("key", date(2020, 1, 1), "cause", "", postings)


def test_a_mistake_is_mended_by_its_reversal(journal, entry):
    with journal.transaction() as tx:
        post(tx, "A", "tester", [entry("two", "5.50", 2).reversed(date(2020, 1, 9), "Mistake")])
        assert balances(tx, "A").of("Assets:Bank") == Decimal("10.25")


def test_a_balance_is_of_any_day_as_known_at_any_time(journal, entry):
    with journal.transaction() as tx:
        before = tx.value("SELECT clock_timestamp()")
        post(tx, "A", "tester", [entry("late news", "100", day=1)])

        def cash(**when):
            return balances(tx, "A", "Assets", **when).of("Assets:Bank")

        assert cash(on=date(2020, 1, 2)) == Decimal("115.50")
        assert cash(on=date(2020, 1, 2), known_at=before) == Decimal("15.50")
        assert cash(on=date(2019, 12, 31)) == 0


def test_an_account_includes_those_under_it_and_not_its_namesakes(journal, entry):
    with journal.transaction() as tx:
        post(
            tx,
            "A",
            "tester",
            [entry("a", "1", debit="Assets:Bank:Sub"), entry("b", "2", debit="Assets:Bank2")],
        )
        assert sum(balances(tx, "A", "Assets:Bank").amounts.values()) == Decimal("16.75")


def test_writers_at_once_leave_one_gapless_chain_even_when_some_roll_back(journal, entry):
    def write(number):
        with journal.transaction(keep=number % 3 != 0) as tx:
            post(tx, "A", "tester", [entry(f"own {number}"), entry("shared")])

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, range(30)))
    with journal.snapshot() as tx:
        assert (
            tx.value("SELECT count(*) FROM journal_entry WHERE portfolio = 'A'"),
            chain.first_break(tx, "A"),
        ) == (3 + 20 + 1, None)


def test_the_planner_learns_of_a_large_batch_at_once(journal, entry):
    with journal.transaction() as tx:
        post(tx, "A", "tester", [entry(f"many {number}") for number in range(150)])
        assert tx.value("SELECT reltuples FROM pg_class WHERE relname = 'posting'") == 308


@pytest.mark.parametrize("seed", range(3))
def test_balances_summed_ahead_are_those_of_the_postings_on_every_day(database, monkeypatch, seed):
    monkeypatch.setattr(day_balances, "ENTRIES_BETWEEN_SUMS", 7)
    dice, posted = random.Random(seed), []
    names, days = ["Assets:A", "Assets:A:B", "Assets:AB", "Equity:C"], list(Month(2020, 1).days)[:6]

    def entry(key):
        debit, credit = dice.sample(names, 2)
        amount, unit = Decimal(dice.randrange(1, 5)), dice.choice(["MXN", "MWH"])
        postings = move(amount, debit=debit, credit=credit, commodity=unit)
        return Entry(str(key), dice.choice(days), "cause", 'Ñ \\ "', postings)

    with database.transaction() as tx:
        open_ledger(tx, "A")
        for size in dice.choices([1, 1, 2, 9], k=14):
            posted += (batch := [entry(len(posted) + n) for n in range(size)])
            assert post(tx, "A", "test", batch) == size
            on, account = dice.choice([None, *days]), dice.choice([None, "Assets:A"])
            expected = Counter()
            for each in (each for each in posted if each.effective_on <= (on or date.max)):
                for p in each.postings:
                    if account is None or p.account in names[:2]:
                        expected[p.account, p.commodity] += p.amount
            assert balances(tx, "A", account, on=on).amounts == dict(expected)
        assert (first_break(tx, "A"), day_balances.wrong_sums(tx, "A", 5)) == (None, [])
        assert tx.run("UPDATE day_balance SET amount = amount + 1 WHERE account = 'Equity:C'")
        assert "Equity:C" in day_balances.wrong_sums(tx, "A", 5)[0]
