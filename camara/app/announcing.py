"""A contingency's notice to every party, with the new due dates (Billing Manual 6.1.4)."""

from collections.abc import Mapping
from datetime import date

from camara import notices
from camara.access import requests
from camara.access.requests import Request
from camara.app.follow_up import follow_up
from camara.billing.due_dates import days_awaited, move_due_dates
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import joined, say
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.registry.contracts import trust_accounts
from camara.registry.versions import hold_inputs

POSTPONEMENT = "postponement"
_MOST_BUSINESS_DAYS = 60


def request_postponement(
    tx: Tx, context: Context, subject: str, body: str, since: date, business_days: int
) -> Request:
    """Ask to move every due date from a day on, so that collections still come before payments."""
    if not 0 < business_days <= _MOST_BUSINESS_DAYS:
        raise InputError("Due dates move by 1 to {} business days.", _MOST_BUSINESS_DAYS)
    asked = {"subject": subject, "body": body, "since": since, "business_days": business_days}
    for earlier in requests.like(tx, POSTPONEMENT, asked):
        return earlier
    if not (moves := _moves(tx, context, since, business_days)):
        raise RefusedError("Nothing that is open falls due on or after {}.", since)
    summary = joined(" ", [say("Tell every party “{}”.", subject), *_in_words(moves)])
    return requests.ask(tx, context, POSTPONEMENT, summary, asked | {"moves": list(moves.items())})


def apply_postponement(tx: Tx, context: Context, request: Request) -> None:
    asked, portfolios = request.content, sorted(trust_accounts(tx))
    hold_inputs(tx)
    for portfolio in portfolios:
        lock_ledger(tx, portfolio)
    moves = _moves(tx, context, date.fromisoformat(asked["since"]), asked["business_days"])
    requests.check_same(request, {"moves": list(moves.items())})
    for portfolio in portfolios:
        for day in sorted(moves, reverse=True):
            move_due_dates(tx, portfolio, day, moves[day])
        follow_up(tx, context, portfolio)  # It withdraws the defaults that the old dates opened.
    notices.announce(
        tx, context, asked["subject"], joined("\n", [asked["body"], *_in_words(moves)])
    )


def _moves(tx: Tx, context: Context, since: date, business_days: int) -> dict[date, date]:
    days = {day for name in trust_accounts(tx) for day in days_awaited(tx, name) if day >= since}
    return {day: context.calendar.add(day, business_days) for day in sorted(days)}


def _in_words(moves: Mapping[date, date]) -> list[str]:
    return [say("What was due on {} is due on {}.", old, new) for old, new in moves.items()]
