"""Money that moves between two accounts of one portfolio. It is matched on both sides at once."""

from collections.abc import Sequence

from camara.core.messages import say
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes
from camara.payments.verdicts import Match, Verdict, waits
from camara.registry.bank_accounts import bank_accounts


class Transfers:
    """Pairs the waiting lines of which at least one names the other's account."""

    def __init__(self, changes: Changes, lines: Sequence[BankLine]) -> None:
        self._changes = changes
        self._keys = {each.clabe: each.key for each in bank_accounts(changes.tx, changes.portfolio)}
        self._other: dict[int, BankLine] = {}
        stated = [each for each in lines if each.stated] if len(self._keys) > 1 else []
        for line in (each for each in stated if self._goes_to(each) is not None):
            others = (n for n in stated if n.number not in self._other and self._fits(line, n))
            if line.number not in self._other and (other := next(others, None)):
                self._other |= {line.number: other, other.number: line}

    def match(self, line: BankLine) -> Verdict | None:
        if other := self._other.get(line.number):
            return as_a_side_of(self._changes, line, other)
        if self._goes_to(line) is not None:
            return waits("a transfer between our accounts, whose other side has not come")
        return None

    def _goes_to(self, line: BankLine) -> str | None:
        """Return the key of the other account of ours that a line names, if it names one."""
        key = self._keys.get(line.movement.counterparty_clabe)
        return None if key == line.account else key

    def _fits(self, line: BankLine, other: BankLine) -> bool:
        """The other side may name no account, but then it must be no order's, fee or interest."""
        own, theirs = line.movement, other.movement
        days = sorted([own.date, theirs.date])
        is_silent = not theirs.counterparty_clabe and theirs.nature == "transfer"
        return (
            (other.account, theirs.amount) == (self._goes_to(line), -own.amount)
            and days[1] <= self._changes.context.calendar.add(days[0], 1)
            and (self._goes_to(other) == line.account or (is_silent and not theirs.order_id))
        )


def as_a_side_of(changes: Changes, line: BankLine, other: BankLine) -> Verdict:
    """Match one side of a transfer. The debit's entry takes both out of waiting."""
    note = say("Transfer between our accounts, with {}", other)
    if line.movement.amount < 0:
        changes.post(line.match(note, [(other.waiting_account, other.movement.amount)]))
    return Verdict(Match.TRANSFER, note, str(other))
