"""Cash that answers a call for collateral, whatever its concept says."""

from collections import defaultdict
from decimal import Decimal

from camara.db.database import Tx
from camara.folios import find_folios
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes
from camara.payments.earmarks import names_a_study
from camara.payments.receipts import Receipts
from camara.payments.verdicts import Verdict, waits
from camara.risk.collateral.lodging import as_a_deposit
from camara.risk.defaults import defaults, monitoring


def lacking_by_call(tx: Tx, portfolio: str) -> dict[monitoring.CollateralCall, Decimal]:
    """Return what each call still lacks. A defaulter's money goes to its default first."""
    owing = {each.party for each in defaults.open_defaults(tx, portfolio, kind="payment")}
    calls = (each for each in monitoring.open_calls(tx, portfolio) if each.party not in owing)
    lacking = {call: call.amount - monitoring.lodged_since(tx, call) for call in calls}
    return {call: amount for call, amount in lacking.items() if amount > 0}


def called_for(tx: Tx, portfolio: str) -> dict[str, list[Decimal]]:
    """Return the same amounts by party."""
    found = defaultdict(list)
    for call, amount in lacking_by_call(tx, portfolio).items():
        found[call.party].append(amount)
    return dict(found)


def as_an_answer(changes: Changes, line: BankLine) -> Verdict:
    """Lodge a party's transfer if it can be for nothing but one of its calls."""
    movement, senders = line.movement, Receipts(changes, []).payers(line.movement)
    lacking = lacking_by_call(changes.tx, changes.portfolio)
    calls = [call for call in lacking if [call.party] == senders]
    owes = any(n.side == "receivable" for call in calls for n in changes.of_party(call.party))
    fits = [call for call in calls if lacking[call] == movement.amount] or ([] if owes else calls)
    if len(fits) != 1 or find_folios(movement.text) or names_a_study(movement.text):
        return waits("it answers no one call")
    return as_a_deposit(fits[0].contract, fits[0].purpose)(changes, line)
