"""The bank's own lines: its fees, the IVA on them, its interest, and the ISR that it withholds."""

import re

from camara.billing import accounts
from camara.core.messages import say
from camara.core.text import unaccented
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes
from camara.payments.receipts import to_operator
from camara.payments.verdicts import Match, Verdict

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


def as_the_banks(kind: Match, changes: Changes, line: BankLine) -> Verdict:
    account, note = _KINDS[kind]
    return to_operator(changes, line, Verdict(kind, note), account)
