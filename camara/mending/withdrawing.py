"""Taking a statement, or the opening balance, out of the books. It takes two people."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from camara.access import requests
from camara.access.requests import Request
from camara.context import Context
from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.ledger.journal import last_seq, lock_ledger
from camara.mending.log import Act, Mending, checked_reason, note_mending, summary_of
from camara.mending.unmatching import Unmatching
from camara.payments import inbox, statements
from camara.payments.bank_lines import lines_between
from camara.payments.booking import described, rebook
from camara.payments.history import history_of
from camara.payments.opening import booked_opening
from camara.payments.statements import Heading
from camara.registry.versions import hold_inputs

OPENING = "opening"
COLUMNS = "bank_statement name opened_on closed_on opening closing state file"


@dataclass(frozen=True, slots=True)
class Listed:
    bank_statement: str
    name: str
    opened_on: date
    closed_on: date
    opening: Decimal | None
    closing: Decimal | None
    state: Literal["booked", "withdrawn"]
    file: str | None


def listed(tx: Tx, portfolio: str) -> list[Listed]:
    """List all that can be withdrawn, and the statements that have been."""
    found = [
        Listed(
            n.folio, n.name, n.opened_on, n.closed_on, n.opening, n.closing,
            "withdrawn" if n.withdrawn_by else "booked", n.file,
        )
        for n in statements.headings(tx, portfolio, None)
    ]  # fmt: skip
    if entry := booked_opening(tx, portfolio):
        day, amount = entry.effective_on, entry.postings[0].amount
        found.insert(0, Listed(OPENING, "", day, day, None, amount, "booked", None))
    return found


def request_withdrawal(tx: Tx, context: Context, portfolio: str, name: str, reason: str) -> Request:
    """Rehearse it, so that the request shows all that it would do."""
    reason, heading = checked_reason(reason), _named(tx, portfolio, name)
    with tx.attempt(keep=False):
        undone, amount = _withdraw(tx, context, portfolio, heading, reason)
    what = say("Withdraw the opening balance of {}", portfolio)
    if heading:
        what = say(
            "Withdraw {}, the statement {} of {}, from {}",
            heading.folio,
            heading.name,
            heading.closed_on,
            portfolio,
        )
    effects = [*undone.effects, say("the ledger's cash changes by {:,}", amount)]
    if heading and _leaves_a_gap(tx, portfolio, heading):
        effects.append(say("a statement will be missing, which stops payments until it comes"))
    more = {"reason": reason, "holds": sorted(undone.reduced)}
    same, summary = _same(portfolio, heading, undone, amount), summary_of(what, reason, effects)
    return requests.ask(tx, context, Act.WITHDRAWAL, summary, same, besides=more)


def apply_withdrawal(tx: Tx, context: Context, request: Request) -> None:
    portfolio, name, reason = (request.content[n] for n in ("portfolio", "statement", "reason"))
    heading = _named(tx, portfolio, name)
    before = last_seq(tx, portfolio)
    undone, amount = _withdraw(tx, context, portfolio, heading, reason)
    requests.check_same(request, _same(portfolio, heading, undone, amount))
    if heading:
        statements.note_withdrawn(tx, portfolio, heading.number, request.number)
        inbox.set_aside(tx, heading.file, say("{} was withdrawn: {}", heading.folio, reason))
    done = Mending(Act.WITHDRAWAL, name, amount, reason, undone.effects, request)
    note_mending(tx, context, portfolio, done, before)


def _named(tx: Tx, portfolio: str, typed: str) -> Heading | None:
    """Find a statement by our number or by the bank's name. None stands for the opening balance."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    name, found = typed.strip().upper(), statements.headings(tx, portfolio, None)
    if name.replace("-", " ") in ("OPENING", "OPENING BALANCE"):
        return None
    named = [each for each in found if name == each.folio]
    named = named or [each for each in found if name in (each.name.upper(), str(each.number))]
    standing = [each for each in named if each.withdrawn_by is None]
    if len(standing) > 1:
        folios = ", ".join(each.folio for each in standing)
        raise RefusedError("{!r} could be any of {}. Name one of those.", typed, folios)
    if standing:
        return standing[0]
    if named:
        raise RefusedError(
            "{} was withdrawn by request {}.", named[-1].folio, named[-1].withdrawn_by
        )
    raise NotFoundError(
        "{} has no statement {!r}. `camara bank statements` lists them.", portfolio, typed
    )


def _withdraw(
    tx: Tx, context: Context, portfolio: str, heading: Heading | None, reason: str
) -> tuple[Unmatching, Decimal]:
    """Bring the books to what the other statements say. Return that, and the change in cash."""
    undone = Unmatching(tx, context, portfolio, say("Withdrawn: {}", reason))
    if heading is None:
        opening = booked_opening(tx, portfolio)
        if opening is None:
            raise RefusedError("{} has no opening balance in its books.", portfolio)
        undone.reverse(opening.key)
        return undone, -opening.postings[0].amount
    if not heading.counts:
        lines = lines_between(tx, portfolio, heading.account, date.min, date.max)
        gone = [each for each in lines if not each.stated and each.notification == heading.number]
        undone.take_out(gone)
        return undone, -total(each.movement.amount for each in gone)
    [own] = statements.with_lines(tx, portfolio, [heading])
    days = own.first_day, own.last_day
    others = [
        each for each in statements.headings(tx, portfolio, heading.account) if each != heading
    ]
    history = history_of(statements.with_lines(tx, portfolio, statements.around(others, *days)))
    added, gone = rebook(tx, context, portfolio, heading.account, history, days, undone.take_out)
    undone.effects += (say("{} is booked", described(line)) for line in added)
    return undone, total(n.movement.amount for n in added) - total(n.movement.amount for n in gone)


def _leaves_a_gap(tx: Tx, portfolio: str, heading: Heading) -> bool:
    near = statements.around(
        statements.headings(tx, portfolio, heading.account), heading.first_day, heading.last_day
    )
    found = list(statements.with_lines(tx, portfolio, near))
    others = [each for each in found if each.number != heading.number]
    return len(history_of(others).stretches) > len(history_of(found).stretches)


def _same(
    portfolio: str, heading: Heading | None, undone: Unmatching, amount: Decimal
) -> dict[str, object]:
    name = heading.folio if heading else OPENING
    return {"portfolio": portfolio, "statement": name, "amount": amount, "does": undone.digest}
