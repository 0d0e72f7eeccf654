"""The bank tells its days again, in other cuts and formats, and sometimes a false line."""

from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal
from itertools import accumulate
from unittest.mock import patch

from camara.sandbox.bank.books import Books, Kind
from tests.simulation.dice import Dice
from tests.support.tellings import Line, Telling

WAYS = ["restated", "overlapping", "reformatted", "cut", "false"]
FALSE = "FALSE"


class Retelling:
    def __init__(self, house, parties, dues):
        self._house, self._parties, self._dues = house, parties, dues
        self._dice = Dice(house.seed, "retelling")
        self._ways, self._sent = self._dice.deck(WAYS), 0
        # The bank's own statements, by number, and the false one that it has yet to correct.
        self._statements, self._false = {}, None

    def listening(self):
        def cut_statement(books, account, cut=Books.cut_statement):
            made = cut(books, account)
            self._statements[made.number] = made
            return made

        return patch.object(Books, "cut_statement", cut_statement)

    def begin_day(self):
        if self._false and self._dice.chance(0.6):
            self._house.note("the bank takes a line out")
            self._send(replace(self._false, lines=(), created=self._now()).camt())
        self._false = None
        if self._statements and self._dice.chance(0.6):
            way = next(self._ways)
            self._house.note(f"a statement is {way}")
            getattr(self, f"_{way}_one")()

    def _restated_one(self):
        """Under the next number, with the same references and each day in another order."""
        told = self._last(1)
        lines = sorted(self._dice.sample(told.lines, len(told.lines)), key=lambda line: line.day)
        later = {"number": len(self._statements) + 1, "created": self._now()}
        self._send(replace(told, lines=tuple(lines), **later).camt())

    def _overlapping_one(self):
        told = self._last(self._dice.randint(2, 3))
        self._send(replace(told, lines=tuple(map(Line.without_reference, told.lines))).mt940())

    def _reformatted_one(self):
        told = self._last(1)
        lines = tuple(replace(line, reference=line.reference[-8:]) for line in told.lines)
        self._send(replace(told, lines=lines, number=self._sent).mt940())

    def _cut_one(self):
        told = self._last(3)
        start, end = sorted(self._dice.sample(range(len(told.lines) + 1), 2))
        opening = list(accumulate((n.amount for n in told.lines), initial=told.opening))[start]
        lines = told.lines[start:end]
        self._send(Telling(told.name, opening, lines, lines[0].day, lines[-1].day).camt())

    def _false_one(self):
        """A party's transfer that never was. It is corrected later, or only told of if asked."""
        self._house.bank.cut_statements()
        party, today = self._dice.choice(list(self._parties.values())), self._house.today
        line = Line(today, self._dice.pesos(1, 900_000), "PAGO", f"NONE{self._sent}", party.clabe)
        self._dues.misled(party.key, line.amount)
        made = datetime.combine(today, time(0, 1))
        self._false = Telling(
            f"{FALSE}{self._sent}", self._last(1).closing, (line,), today, today, made
        )
        self._send(self._false.camt())

    def _last(self, count):
        """Return that many of the bank's last statements as one."""
        own = [self._statements[number] for number in sorted(self._statements)[-count:]]
        lines = tuple(_as_line(each) for statement in own for each in statement.movements)
        opening = Decimal(own[0].opening_centavos).scaleb(-2)
        return Telling(f"AGAIN{self._sent}", opening, lines, lines[0].day, own[-1].day)

    def _now(self):
        return datetime.combine(self._house.today, time(0, 2))

    def _send(self, text):
        self._sent += 1
        store = self._house.bank.store
        with store.transaction() as state:
            store.stage(state, "again.txt", text.encode())


def _as_line(movement):
    return Line(
        movement.day,
        Decimal(movement.centavos).scaleb(-2),
        movement.details.concept,
        movement.reference,
        movement.counterparty.clabe if movement.counterparty else "",
        movement.details.end_to_end_id,
        is_return=movement.kind == Kind.RETURNED,
    )
