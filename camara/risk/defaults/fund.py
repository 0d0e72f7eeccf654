"""Money that is put in a working-capital fund (Billing Manual 5.4)."""

from camara.billing import accounts
from camara.core.messages import say
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes
from camara.payments.receipts import Receipts
from camara.payments.verdicts import Match, Verdict, waits


def into_the_fund(changes: Changes, line: BankLine) -> Verdict:
    if line.movement.amount < 0:
        return waits("a debit cannot be a deposit")
    entry = line.match(
        say("Put in the working-capital fund"), [(accounts.RESERVE, line.movement.amount)]
    )
    changes.post(entry)
    return Verdict(Match.FUND, entry.description)


def by_its_concept(changes: Changes, line: BankLine) -> Verdict:
    """A participant more likely meant to pay a debt than to give money, so a person decides."""
    if Receipts(changes, []).payers(line.movement):
        return waits("it comes from another party")
    return into_the_fund(changes, line)
