"""The operator's fee and its IVA. Each leaves from its own account, and only once collected."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.access.actions import record
from camara.billing import accounts
from camara.billing.open_items import (
    Application,
    OpenItem,
    apply,
    items_named,
    open_items,
    open_other_item,
)
from camara.context import Context
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, rounded
from camara.db.database import Tx
from camara.ledger.balances import balances
from camara.ledger.entries import Entry, move
from camara.ledger.journal import lock_ledger, post, unused_key
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import FEE_PAYEE, IVA_PAYEE, BankLine
from camara.payments.changes import Changes
from camara.payments.funds import funds, owed_to_operator
from camara.payments.operator_payees import Payee, Purpose, payees
from camara.payments.receipts import to_operator
from camara.payments.verdicts import Match, Verdict, waits

_PREFIX = "OPERADOR-"
_ACCOUNTS = {Purpose.FEE: accounts.OPERATOR_FEE, Purpose.IVA: accounts.OPERATOR_FEE_IVA}
_PURPOSES = {FEE_PAYEE: Purpose.FEE, IVA_PAYEE: Purpose.IVA}


@dataclass(frozen=True, slots=True)
class Standing:
    """One of the operator's accounts, or else a payment from it that waits for a run."""

    purpose: Purpose
    balance: Decimal | None = None
    available: Decimal | None = None
    payee: str | None = None
    folio: str | None = None
    for_a_run: Decimal | None = None

    @property
    def pays_for(self) -> str:
        return self.purpose.in_words


def available(tx: Tx, portfolio: str, today: date) -> dict[Purpose, Decimal]:
    """Return what may leave for each purpose. If the operator's cash is short, IVA comes first."""
    ledger, cash = balances(tx, portfolio), funds(tx, portfolio, today).operator
    fee_owed, iva_owed = owed_to_operator(tx, portfolio)
    iva = max(min(-ledger.of(accounts.OPERATOR_FEE_IVA) - iva_owed, cash), ZERO)
    fee = max(min(-ledger.of(accounts.OPERATOR_FEE) - fee_owed, cash - iva), ZERO)
    return {Purpose.FEE: fee, Purpose.IVA: iva}


def standing(tx: Tx, portfolio: str, today: date) -> list[Standing]:
    ledger, rows = balances(tx, portfolio), []
    for purpose, most in available(tx, portfolio, today).items():
        balance, payee = rounded(-ledger.of(_ACCOUNTS[purpose])), payees(tx).get(purpose)
        named = f"{payee.name} · {payee.clabe}" if payee else None
        rows.append(Standing(purpose, balance, rounded(most), named))
        waiting = _waiting(tx, portfolio, purpose)
        rows += (Standing(purpose, folio=each.folio, for_a_run=each.open) for each in waiting)
    return rows


def order_payment(
    tx: Tx, context: Context, portfolio: str, purpose: Purpose, amount: Decimal
) -> OpenItem:
    """Put a payment in the next run. While it waits, asking for the same gives that one."""
    lock_ledger(tx, portfolio)
    if purpose not in payees(tx):
        raise RefusedError("First register the payee of {!t}.", purpose.in_words)
    for item in _waiting(tx, portfolio, purpose):
        if item.total == amount:
            return item
        raise RefusedError("{} still waits for a run. Pay it, or call it off.", item.folio)
    check_available(tx, context, portfolio, purpose, amount)
    sql = "SELECT count(*) FROM open_item WHERE portfolio = :p AND party = ANY(:payees)"
    folio = f"{_PREFIX}{tx.value(sql, p=portfolio, payees=list(_PURPOSES)) + 1}"
    [party], amount = (key for key, own in _PURPOSES.items() if own == purpose), rounded(amount)
    item = OpenItem(folio, None, party, "refund", context.today, amount, amount)
    open_other_item(tx, context, portfolio, item, _ACCOUNTS[purpose], _description(purpose))
    record(tx, context.actor, "order operator payment", portfolio, folio=folio, amount=amount)
    return item


def call_off(tx: Tx, context: Context, portfolio: str, folio: str) -> None:
    """Give what has not been sent of a payment back to its account."""
    lock_ledger(tx, portfolio)
    item = next((n for n in items_named(tx, portfolio, [folio]) if n.party in _PURPOSES), None)
    if item is None:
        raise NotFoundError("{} has no payment of the operator's {!r}.", portfolio, folio)
    if not item.open:
        raise RefusedError("Nothing of {} waits: it was sent, or already called off.", folio)
    key = unused_key(tx, portfolio, Kind.ITEM.key(folio, "called-off"))
    postings = move(item.open, debit=item.account, credit=_ACCOUNTS[_PURPOSES[item.party]])
    entry = Entry(key, context.today, folio, say("The payment is called off"), postings)
    post(tx, portfolio, context.actor, [entry])
    apply(tx, portfolio, [Application(folio, "reversal", item.open, entry)])
    record(tx, context.actor, "call off operator payment", portfolio, folio=folio)


def as_paid_at_the_bank(purpose: Purpose, changes: Changes, line: BankLine) -> Verdict:
    """A debit that was made in the bank's own site."""
    tx, portfolio, amount = changes.tx, changes.portfolio, -line.movement.amount
    if amount < 0:
        return waits("only a debit can pay {!t}", purpose.in_words)
    for item in (each for each in _waiting(tx, portfolio, purpose) if each.open == amount):
        return waits("{} waits for a run with this amount, so give it that folio", item.folio)
    check_available(tx, changes.context, portfolio, purpose, amount)
    verdict = Verdict(Match.OPERATOR_PAYMENT, _description(purpose), purpose.value)
    return to_operator(changes, line, verdict, _ACCOUNTS[purpose])


def check_available(
    tx: Tx, context: Context, portfolio: str, purpose: Purpose, amount: Decimal
) -> None:
    if amount <= 0 or amount != rounded(amount):
        raise InputError("The amount must be above zero, in whole centavos.")
    if amount > (most := available(tx, portfolio, context.today)[purpose]):
        raise RefusedError(
            "Only {:,} has been collected for {!t}, and is still there.", most, purpose.in_words
        )


def payee_of(tx: Tx, item: OpenItem) -> Payee | None:
    """Return who gets an item, if it is a payment of the operator's."""
    return payees(tx)[_PURPOSES[item.party]] if item.party in _PURPOSES else None


def _waiting(tx: Tx, portfolio: str, purpose: Purpose) -> list[OpenItem]:
    return [each for each in open_items(tx, portfolio) if _PURPOSES.get(each.party) == purpose]


def _description(purpose: Purpose) -> str:
    return say("Payment of {!t}", purpose.in_words)
