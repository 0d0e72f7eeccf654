"""Finding what each bank line is. A line that cannot be told for certain waits for a person."""

from collections.abc import Callable, Sequence

from camara.context import Context
from camara.db.database import Tx
from camara.payments.bank_charges import by_its_nature
from camara.payments.bank_lines import BankLine, bank_lines, save_matches
from camara.payments.changes import Changes
from camara.payments.order_debits import OrderDebits
from camara.payments.receipts import Receipts
from camara.payments.transfers import Transfers
from camara.payments.verdicts import Verdict, waits

_NO_ORDER = waits("a debit that fits no order of ours")


def match_waiting(tx: Tx, context: Context, portfolio: str) -> bool:
    """Try every waiting line, as what it waited for may have come. The ledger is locked.

    Return whether any matched, in which case the caller owes the safety net its follow-up.
    """
    lines = [each for each in bank_lines(tx, portfolio, matched=False) if not each.by_hand]
    if not lines:
        return False
    changes = Changes(tx, context, portfolio)
    results = judge(changes, lines)
    changes.save()
    save_matches(tx, portfolio, results)
    return any(line.matched for line in results)


def judge(changes: Changes, lines: Sequence[BankLine]) -> list[BankLine]:
    """Return the lines as the rules leave them. The caller saves them, and the changes."""
    debits, receipts = OrderDebits(changes, lines), Receipts(changes, lines)
    rules: list[Callable[[BankLine], Verdict | None]] = [
        _not_yet_stated,
        Transfers(changes, lines).match,
        debits.match,
        lambda line: by_its_nature(changes, line),
        receipts.match,
    ]
    results = []
    # Debits go first, so that a payment is settled before its return is looked at.
    for line in sorted(lines, key=lambda each: (each.movement.amount > 0, each.movement.date)):
        verdict = next(filter(None, (rule(line) for rule in rules)), _NO_ORDER)
        results.append(line.judged(verdict))
    debits.save()
    return results


def _not_yet_stated(line: BankLine) -> Verdict | None:
    """A notification has no balance to prove it by, and may repeat another. So it moves nothing."""
    return None if line.stated else waits("notified, and waiting for the bank's statement")
