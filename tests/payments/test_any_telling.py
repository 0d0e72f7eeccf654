"""However one true history is cut into statements, formats and arrivals, it books the same."""

import os
import random
from collections import Counter
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import accumulate, combinations, groupby, pairwise

import pytest

from camara.integrations.bank import read_bank_file
from camara.payments.history import history_of
from camara.payments.statements import booked_movements
from camara.payments.stretches import Statement
from tests.support import little_book as book
from tests.support.tellings import Line, Telling
from tests.support.treasury import C001, S001

FIRST_DAY = date(2020, 2, 10)
TEXTS = [(S001, ""), (C001, ""), ("PAGO", book.CLABES["S001"]), ("RENTA", ""), ("RENTA", "")]


def true_history(dice):
    """Return a history in which no day comes back to one of its own balances.

    Such a day, cut in pieces that lack references, can truly be read in more than one way.
    """
    while True:
        lines = any_history(dice)
        days = (list(own) for _, own in groupby(lines, key=lambda line: line.day))
        if not any(0 in _sums([line.amount for line in own]) for own in days):
            return lines


def _sums(amounts):
    return (sum(each) for size in (2, 3, 4) for each in combinations(amounts, size))


def any_history(dice):
    """Lines of five days. Many are equal, some are taken back, and some days have none."""
    lines, has_references = [], dice.random() < 0.6
    for day in sorted(FIRST_DAY + timedelta(dice.randrange(5)) for _ in range(dice.randint(3, 12))):
        text, clabe = dice.choice(TEXTS)
        amount = dice.choice([Decimal(400_000), Decimal(dice.randint(1, 90_000_000)) / 100])
        if has_references and lines and dice.random() < 0.15:
            amount, text, clabe = -Decimal(dice.randint(1, 90_000)) / 100, "CARGO", ""
        elif has_references and lines and dice.random() < 0.15:
            amount, text, clabe = -lines[-1].amount, "REVERSO", ""
        reference = f"{dice.getrandbits(96):024X}" * has_references
        lines.append(Line(day, amount, text, reference, clabe))
    return lines


def tellings(dice, lines):
    """Return files that tell every line at least once in camt, and some again in any way."""
    balances = list(accumulate((line.amount for line in lines), initial=Decimal(0)))
    cuts = sorted({0, len(lines), *dice.choices(range(len(lines)), k=dice.randint(0, 4))})
    spans = [(span, True) for span in pairwise(cuts)]
    spans += (
        (sorted(dice.sample(range(len(lines) + 1), 2)), False) for _ in range(dice.randint(1, 4))
    )
    has_times, files = dice.random() < 0.5, []
    for number, ((start, end), in_full) in enumerate(spans, 1):
        own = lines[start:end]
        if dice.random() < 0.3 and _are_whole_days(lines, start, end):
            own = sorted(dice.sample(own, len(own)), key=lambda line: line.day)
        if not in_full and dice.random() < 0.3:
            own = [line.without_reference() for line in own]
        # A bank may date the opening balance on the day of the line before.
        opened_on = lines[max(start - dice.randint(0, 1), 0)].day
        created = datetime.combine(own[-1].day, time(9, end)) if has_times else None
        told = Telling(f"T{number}", balances[start], tuple(own), opened_on, own[-1].day, created)
        told = replace(told, number=dice.choice([None, number, dice.randint(1, 9)]))
        files.append(told.camt() if in_full or dice.random() < 0.5 else told.mt940())
    return dice.sample(files, len(files))


def _are_whole_days(lines, start, end):
    edges = (at for at in (start, end) if 0 < at < len(lines))
    return all(lines[at - 1].day != lines[at].day for at in edges)


def as_statement(number, text):
    [each] = read_bank_file(text.encode())
    days = each.opening_date, each.closing_date
    figures = each.id, each.sequence, each.opening, each.closing, *days, each.created
    return Statement(number, *figures, booked_movements(each))


def test_any_statements_of_one_history_add_up_to_it():
    for seed in range(int(os.environ.get("HISTORIES", "600"))):
        dice = random.Random(seed)
        lines = true_history(dice)
        history = history_of(as_statement(*each) for each in enumerate(tellings(dice, lines), 1))
        found = Counter((each.movement.date, each.movement.amount) for each in history.lines)
        assert found == Counter((line.day, line.amount) for line in lines), seed
        assert (len(history.stretches), history.doubts) == (1, []), seed


def books(world):
    owed = (
        "SELECT party, side, fuec, sum(open) FROM open_item GROUP BY 1, 2, 3 HAVING sum(open) > 0"
    )
    balances = "SELECT account, sum(amount) FROM posting GROUP BY 1 HAVING sum(amount) <> 0"
    lines = "SELECT booked_on, amount, kind FROM bank_line WHERE NOT discarded"
    return [Counter(world.sql(each)) for each in (owed, balances, lines)]


@pytest.mark.parametrize("first", range(0, int(os.environ.get("BOOKS", "16")), 8))
def test_the_books_end_the_same_as_with_one_statement(treasury, world, rewind, first):
    for seed in range(first, first + 8):
        dice = random.Random(seed)
        lines = true_history(dice)
        with rewind():
            whole = Telling("ALL", Decimal(0), tuple(lines), FIRST_DAY, lines[-1].day)
            assert treasury.receive_file(whole.camt()).status == 0
            expected = books(world)
        with rewind():
            for file in tellings(dice, lines):
                treasury.receive_file(file)
            assert books(world) == expected, seed
            assert {each["state"] for each in world.json("bank", "files")} == {"read"}, seed
            world.ok("verify")
