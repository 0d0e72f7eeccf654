"""An adjusting or reclassifying entry, with a reason, evidence and a second person.

Each side is one of the accounts that no document, bank line or instrument stands behind, or else an
open item that is on no statement, or a document that a takeover wrongly counted as paid. So the
bank's account, neutrality and the control accounts hold.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from camara import archive
from camara.access import requests
from camara.access.requests import Request
from camara.billing import accounts
from camara.billing.history_payments import open_again
from camara.billing.open_items import (
    PAID_IN_HISTORY,
    Application,
    OpenItem,
    applied_to,
    apply,
    items_named,
)
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import rounded
from camara.db.database import Tx
from camara.ledger.balances import balances
from camara.ledger.entries import Entry, move
from camara.ledger.journal import last_seq, lock_ledger, post, standing_entry
from camara.ledger.kinds import Kind
from camara.ledger.locks import first_open_day
from camara.mending.log import Act, Mending, checked_reason, note_mending, summary_of
from camara.mending.reversal import Reversal
from camara.mending.unmatching import Unmatching
from camara.payments.account_tests import is_test
from camara.payments.funds import funds
from camara.payments.operator_payees import Purpose
from camara.payments.operator_payments import check_available
from camara.registry.parties import parties
from camara.registry.versions import hold_inputs

MAX_EVIDENCE_BYTES = 20 * 2**20
_FREE = (*accounts.OF_THE_OPERATOR, accounts.RESERVE)


@dataclass(frozen=True, slots=True)
class Adjustment:
    """`debit` and `credit` are each an account or a folio."""

    debit: str
    credit: str
    amount: Decimal
    on: date | None = None


def request_adjustment(
    tx: Tx, context: Context, portfolio: str, asked: Adjustment, *, reason: str, evidence: bytes
) -> Request:
    reason, on = checked_reason(reason), asked.on or context.today
    if not 0 < len(evidence) <= MAX_EVIDENCE_BYTES:
        raise InputError(
            "The evidence must be a file of up to {} MiB.", MAX_EVIDENCE_BYTES // 2**20
        )
    lock_ledger(tx, portfolio)
    debit, credit = (_side(tx, portfolio, each) for each in (asked.debit, asked.credit))
    same = {"portfolio": portfolio, "debit": _name(debit), "credit": _name(credit)}
    content = same | {"amount": rounded(asked.amount), "evidence": archive.keep(tx, evidence)}
    if done := _already_asked(tx, portfolio, content, asked.on):
        return done
    with tx.attempt(keep=False):
        _post(tx, context, portfolio, replace(asked, on=on), 0, reason)
    what = say("Adjust {} by {:,} on {}", portfolio, rounded(asked.amount), on)
    effects = [say("debit {}", _name(debit)), say("credit {}", _name(credit))]
    holds = [each.folio for each in (debit, credit) if isinstance(each, OpenItem)]
    more = {"reason": reason, "holds": holds}
    summary = summary_of(what, reason, effects)
    return requests.ask(tx, context, Act.ADJUSTMENT, summary, content | {"on": on}, besides=more)


def request_excess(
    tx: Tx, context: Context, portfolio: str, amount: Decimal, reason: str
) -> Request:
    """Ask to pass an excess of the operator's fee to the reserve fund."""
    asked = Adjustment(accounts.OPERATOR_FEE, accounts.RESERVE, amount)
    evidence = f"{Month.of(context.today)}: {reason}".encode()
    return request_adjustment(tx, context, portfolio, asked, reason=reason, evidence=evidence)


def request_reversal(tx: Tx, context: Context, portfolio: str, number: int, reason: str) -> Request:
    """Ask to reverse the adjustment that a request made."""
    reason, entry = checked_reason(reason), _standing(tx, portfolio, number)
    with tx.attempt(keep=False):
        undone = _reverse(tx, context, portfolio, entry, reason)
    what = say("Reverse the adjustment of request {} in {}", number, portfolio)
    content = {"portfolio": portfolio, "reverses": number}
    summary = summary_of(what, reason, undone.effects)
    return requests.ask(tx, context, Act.ADJUSTMENT, summary, content, besides={"reason": reason})


def apply_adjustment(tx: Tx, context: Context, request: Request) -> None:
    content, portfolio = request.content, request.content["portfolio"]
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    before, reason = last_seq(tx, portfolio), content["reason"]
    if number := content.get("reverses"):
        entry = _standing(tx, portfolio, number)
        effects = _reverse(tx, context, portfolio, entry, reason).effects
    else:
        amount, on = Decimal(content["amount"]), date.fromisoformat(content["on"])
        asked = Adjustment(content["debit"], content["credit"], amount, on)
        entry = _post(tx, context, portfolio, asked, request.number, reason)
        effects = [say("debit {}", asked.debit), say("credit {}", asked.credit)]
    done = Mending(Act.ADJUSTMENT, entry.cause, entry.postings[0].amount, reason, effects, request)
    note_mending(tx, context, portfolio, done, before)


def _already_asked(
    tx: Tx, portfolio: str, content: Mapping[str, object], on: date | None
) -> Request | None:
    """Find the same adjustment on the same evidence, unless it has been reversed."""
    for each in requests.like(tx, Act.ADJUSTMENT, {**content, **({"on": on} if on else {})}):
        if each.state == "pending" or standing_entry(tx, portfolio, _key(each.number)):
            return each
    return None


def _post(
    tx: Tx, context: Context, portfolio: str, asked: Adjustment, request: int, reason: str
) -> Entry:
    amount, on = rounded(asked.amount), asked.on or context.today
    if amount <= 0 or amount != asked.amount:
        raise InputError("The amount must be above zero, in whole centavos.")
    if on > context.today or (on < context.today and not balances(tx, portfolio, on=on).amounts):
        raise InputError("{} is still to come, or before the books begin.", on)
    if on < first_open_day(tx):
        raise RefusedError("{} is in a locked month. Give a later day, or have it reopened.", on)
    debit, credit = (_side(tx, portfolio, each) for each in (asked.debit, asked.credit))
    if (debit, credit) == (accounts.OPERATOR_FEE, accounts.RESERVE):
        check_available(tx, context, portfolio, Purpose.FEE, amount)
    if debit == credit:
        raise InputError("The two sides of an adjustment must differ.")
    postings = move(amount, debit=_account(debit), credit=_account(credit))
    cause = f"request-{request}"
    entry = Entry(_key(request), on, cause, say("Adjustment: {}", reason), postings)
    for item, is_credited in ((debit, False), (credit, True)):
        if isinstance(item, OpenItem):
            _change_item(
                tx, portfolio, item, entry, reduces=(item.side == "receivable") == is_credited
            )
    post(tx, portfolio, context.actor, [entry])
    _check_not_overdrawn(tx, context, portfolio, debit, on)
    return entry


def _change_item(tx: Tx, portfolio: str, item: OpenItem, entry: Entry, *, reduces: bool) -> None:
    amount = entry.postings[0].amount
    if item.fuec and reduces:
        raise _has_a_cfdi(item)
    if item.fuec:
        open_again(tx, portfolio, item, amount, entry)
    elif reduces and amount <= item.free:
        apply(tx, portfolio, [Application(item.folio, "adjustment", amount, entry)])
    else:
        raise RefusedError(
            "An adjustment can only reduce {}, and by no more than the {:,} that is open.",
            item.folio,
            item.free,
        )


def _has_a_cfdi(item: OpenItem) -> RefusedError:
    return RefusedError(
        "{} has a CFDI, which an adjustment cannot change. Use `camara charge`.", item.folio
    )


def _reverse(tx: Tx, context: Context, portfolio: str, entry: Entry, reason: str) -> Reversal:
    undone = Unmatching(tx, context, portfolio, say("Undone: {}", reason))
    undone.reverse_and_reapply(entry)
    debit, credit = (each.account for each in reversed(entry.postings))
    undone.effects += [say("debit {}", debit), say("credit {}", credit)]
    _check_not_overdrawn(tx, context, portfolio, debit, context.today)
    return undone


def _check_not_overdrawn(
    tx: Tx, context: Context, portfolio: str, debited: str | OpenItem, on: date
) -> None:
    """Refuse to give away cash that the fund or a depositor lacks, as it would be the payees'."""
    if isinstance(debited, OpenItem):
        return
    if debited == accounts.RESERVE:
        left = funds(tx, portfolio, context.today).reserve
    elif debited.startswith(accounts.DEPOSIT_INTEREST):
        left = -balances(tx, portfolio, debited).of(debited)
    else:
        return
    if (left := min(left, -balances(tx, portfolio, debited, on=on).of(debited))) < 0:
        raise RefusedError("That is {:,} more than {} has.", -left, debited)


def _side(tx: Tx, portfolio: str, typed: str) -> str | OpenItem:
    name = typed.strip().upper()
    interest = (accounts.of(accounts.DEPOSIT_INTEREST, key) for key in parties(tx))
    for account in (*_FREE, *interest):
        if name in (account.upper(), account.upper().partition(":")[2]):
            return account
    for item in items_named(tx, portfolio, [name]):
        if item.folio == name and any(
            n.kind == PAID_IN_HISTORY for n in applied_to(tx, portfolio, name)
        ):
            return item
        if item.fuec:
            raise _has_a_cfdi(item)
        if item.contract is None and not is_test(item.folio):
            return item
    if accounts.BANK.upper() in name:
        raise RefusedError("Only the bank's statements move {}.", accounts.BANK)
    raise RefusedError(
        "An adjustment cannot touch {!r}. It takes the folio of a refund or a debt that came of a "
        "bank line, or one of: {}.",
        typed,
        ", ".join([*_FREE, accounts.of(accounts.DEPOSIT_INTEREST, "KEY")]),
    )


def _standing(tx: Tx, portfolio: str, request: int) -> Entry:
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    if entry := standing_entry(tx, portfolio, _key(request)):
        return entry
    raise NotFoundError("No adjustment of request {} stands in {}.", request, portfolio)


def _key(request: int) -> str:
    return Kind.ADJUSTMENT.key(request)


def _name(side: str | OpenItem) -> str:
    return side.folio if isinstance(side, OpenItem) else side


def _account(side: str | OpenItem) -> str:
    return side.account if isinstance(side, OpenItem) else side
