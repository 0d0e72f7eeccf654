"""The bank's own lines: its fees, the IVA on them, its interest, and the ISR that it withholds."""

import re

from camara.billing import accounts
from camara.core.messages import say
from camara.core.money import ZERO
from camara.core.text import unaccented
from camara.ledger.balances import balances
from camara.payments.bank_lines import BankLine, bank_lines
from camara.payments.changes import Changes
from camara.payments.receipts import to_operator
from camara.payments.verdicts import Match, Verdict, waits

_KINDS = {
    Match.FEE: (accounts.BANK_FEES, say("Bank fee")),
    Match.BANK_IVA: (accounts.BANK_IVA, say("IVA on a bank fee")),
    Match.INTEREST: (accounts.BANK_INTEREST, say("Bank interest")),
    Match.WITHHELD_ISR: (accounts.WITHHELD_ISR, say("ISR withheld by the bank")),
}
# No format has a code for these that banks use, so the label tells. A fee's own label may mention
# its IVA further on.
_IVA = re.compile(r"(?:(?:CARGO|COBRO|POR|DE|REMI|USTD) )*IVA\b")
_ISR = re.compile(r"\bISR\b")


def by_its_nature(changes: Changes, line: BankLine) -> Verdict | None:
    """Match a line that the bank has marked as a fee or as interest. Both are the operator's."""
    nature = line.movement.nature
    if nature not in ("fee", "interest"):
        return None
    text = re.sub(r"\bI\.(V|S)\.(A|R)\b", r"I\1\2", unaccented(line.movement.text).upper())
    words = " ".join(re.findall("[A-Z]+", text))
    if line.movement.amount < 0 and _ISR.search(words):
        return as_the_banks(Match.WITHHELD_ISR, changes, line)
    if nature == "interest":
        return as_the_banks(Match.INTEREST, changes, line)
    return as_the_banks(Match.BANK_IVA if _IVA.match(words) else Match.FEE, changes, line)


def on_a_persons_word(kind: Match, changes: Changes, line: BankLine) -> Verdict:
    """A tax cannot be out of all proportion to what it is on, as the house would claim it."""
    tx, portfolio, amount = changes.tx, changes.portfolio, -line.movement.amount
    if line.movement.counterparty_clabe:
        return waits("it is a transfer with the account {}", line.movement.counterparty_clabe)
    if kind == Match.BANK_IVA:
        ledger = balances(tx, portfolio, accounts.OPERATOR_FUNDS)
        on_fees = ledger.of(accounts.BANK_FEES) * changes.context.rules.tax.iva_rate
        if amount > on_fees - ledger.of(accounts.BANK_IVA) + 1:
            return waits("it is more than the IVA on the bank's fees: identify its fee first")
    if kind == Match.WITHHELD_ISR:
        interest = bank_lines(tx, portfolio, kind=Match.INTEREST)
        if amount > max((each.movement.amount for each in interest), default=ZERO):
            return waits("it is more than any interest of the bank's: identify that first")
    return as_the_banks(kind, changes, line)


def as_the_banks(kind: Match, changes: Changes, line: BankLine) -> Verdict:
    account, note = _KINDS[kind]
    return to_operator(changes, line, Verdict(kind, note), account)
