"""The bank: reconciliation, suspense and its files."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import date
from typing import Annotated, Any

from camara.access.requests import Request
from camara.app.cases import bank as bank_cases
from camara.app.identifying import NAMING, Meaning, candidates, effects_of, takes_a_second_person
from camara.core.errors import FieldsError
from camara.core.messages import say
from camara.mending import withdrawing
from camara.payments import inbox, stop
from camara.payments.bank_lines import read_line
from camara.payments.reconciliation import reconcile
from camara.payments.suggestions import lines_with_suggestions
from camara.payments.trust_accounts import listed
from camara.payments.verdicts import Match
from camara.web import shapes
from camara.web.declarations import STAFF, TREASURY, Action, Done, Listing, Operation, Page, route
from camara.web.parameters import Ask, Folio, Number, Portfolio, Reason, day, flag, whole_number
from camara.web.routes.approvals import approvals, requested
from camara.web.visit import Visit

_MEANINGS = {
    "folio": say("It pays a document or statement."),
    "party": say("A party paid it, or owes it back."),
    "order": say("It is an order's debit or return."),
    "run": say("It is one debit for a whole run."),
    "undoes": say("It cancels another bank line, or is the other side of a transfer of our own."),
    "operator": say("It is the operator's."),
    "operator-fee": say("It pays the operator's fee."),
    "operator-iva": say("It pays the operator's IVA to the SAT."),
    "bank-fee": say("It is a bank fee."),
    "bank-iva": say("It is the IVA on a bank fee."),
    "interest": say("It is the bank's interest."),
    "withheld-isr": say("It is ISR that the bank withheld."),
    "return": say("It must go back to its sender."),
    "duplicate": say("It repeats a notification."),
    "automatic": say("It was undone by mistake: match it by the rules."),
}
_WHAT_IT_IS = Ask("What it is", "radio", choices=_MEANINGS)
Target = Annotated[
    str,
    Ask(
        "Which one",
        parse=str.upper,
        hint="For the first five: the folio, the party's key, the order, the run or the line.",
    ),
]
_MOST_SETBACKS = 10
_LINE_COLUMNS = "line date amount counterparty_name text matched note suggestion"


@route(Page, "/portfolios/{portfolio}/bank", STAFF, "Reconciliation", gives=shapes.RECONCILIATION)
def reconciliation(
    visit: Visit,
    portfolio: Portfolio,
    on: Annotated[date, day("At the end of")] | None = None,
    clabe: Annotated[str, Ask("Only this CLABE")] | None = None,
) -> Mapping[str, object]:
    """From the bank's balance to the ledger's, item by item."""
    found = reconcile(visit.tx, portfolio, on or date.max, clabe)
    standing = {
        "stopped": stop.why_stopped(visit.tx, portfolio),
        "restored": stop.is_restored(visit.tx, portfolio),
    }
    return asdict(found) | standing | {"on": on, "reconciled": not found.problems}


@route(Operation, "/portfolios/{portfolio}/bank/sync", TREASURY, "Exchange files with the bank")
def sync(visit: Visit, portfolio: Portfolio) -> Done:
    """It sends what is queued and fetches the bank's files, for every portfolio."""
    result = bank_cases.sync(visit.caller)
    message = say(
        "Files sent: {}. Files received: {}.", len(result.delivered), len(result.received)
    )
    goes_to = reconciliation.url(portfolio=portfolio)
    warnings = [*result.problems, *result.setbacks[:_MOST_SETBACKS]]
    return Done(message, goes_to, warnings=warnings, failed=bool(result.problems))


@route(Operation, "/portfolios/{portfolio}/bank/opening", TREASURY, "Book the opening balance")
def opening(visit: Visit, portfolio: Portfolio) -> Done:
    """What the account held before its first statement is booked as the operator's."""
    amount = bank_cases.book_opening_balance(visit.caller, portfolio)
    return Done(
        say("The opening balance of {:,} is booked.", amount),
        reconciliation.url(portfolio=portfolio),
    )


@route(Operation, "/portfolios/{portfolio}/bank/resume", TREASURY, "Resume payments")
def resume(visit: Visit, portfolio: Portfolio) -> Done:
    """It lifts the stop that a restore puts on payments, once the bank has been reconciled."""
    warnings = bank_cases.resume_payments(visit.caller, portfolio)
    return Done(
        say("Payments of {} may be sent.", portfolio),
        reconciliation.url(portfolio=portfolio),
        warnings=warnings,
    )


@route(
    Operation,
    "/portfolios/{portfolio}/bank/accounts/change",
    TREASURY,
    "Add or change an account",
    gives=shapes.REQUESTED,
)
def change_trust_account(
    visit: Visit,
    portfolio: Portfolio,
    clabe: Annotated[str, Ask("CLABE", parse=lambda typed: typed.replace(" ", ""))],
    pays_from: Annotated[date, day("Pays from", "If empty, it is only added.")] | None = None,
) -> Done:
    """From that day the portfolio collects and pays through it. Someone else must approve."""
    asked = bank_cases.request_account(visit.caller, portfolio, clabe, pays_from)
    return requested(asked, approvals.url())


@route(
    Listing,
    "/portfolios/{portfolio}/bank/accounts",
    STAFF,
    "Trust accounts",
    columns="clabe pays pays_from balance",
    buttons=[change_trust_account],
)
def trust_accounts(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """One pays at a time. Move the money between them in the bank's own site."""
    return listed(visit.tx, visit.context.today, portfolio)


def _can_be_undone(row: Mapping[str, Any]) -> bool:
    return bool(row["matched"] and row.get("kind") != Match.TAKEN_OUT)


def _line(visit: Visit, portfolio: str, line: str) -> list[dict[str, object]]:
    rows = lines_with_suggestions(visit.tx, portfolio, waiting=False)
    return [{n: row[n] for n in _LINE_COLUMNS.split()} for row in rows if row["line"] == line]


def _meaning(kind: str, target: str | None) -> Meaning:
    if (kind in NAMING) != bool(target):
        raise FieldsError(
            {"target": say("Leave this empty.") if target else say("This is required.")}
        )
    return Meaning(kind, str(whole_number(target)) if target and kind == "run" else target)


@route(
    Page,
    "/portfolios/{portfolio}/bank/lines/{line}/identify",
    TREASURY,
    "Identify",
    gives=shapes.IDENTIFYING,
)
def identify(
    visit: Visit,
    portfolio: Portfolio,
    line: Folio,
    meaning: Annotated[str, _WHAT_IT_IS] | None = None,
    target: Target | None = None,
) -> Mapping[str, object]:
    """Choose what this bank line is. You will see the effect before anything is posted."""
    context, found = visit.context, read_line(visit.tx, portfolio, line)
    effects, second_person = None, False
    if meaning:
        chosen = _meaning(meaning, target)
        with visit.writing(keep=False) as rehearsal:
            effects = effects_of(rehearsal.tx, context, portfolio, line, chosen)
        second_person = takes_a_second_person(context, found, chosen)
    return {
        "line": _line(visit, portfolio, str(found))[0],
        "candidates": candidates(visit.tx, context, portfolio, found),
        "meaning": meaning,
        "target": target,
        "effects": effects,
        "second_person": second_person,
    }


@route(
    Operation,
    "/portfolios/{portfolio}/bank/lines/{line}/assign",
    TREASURY,
    "Post it so",
    about=_line,
    gives=shapes.REQUESTED,
)
def assign(
    visit: Visit,
    portfolio: Portfolio,
    line: Folio,
    meaning: Annotated[str, _WHAT_IT_IS],
    target: Target | None = None,
) -> Done:
    """Say what this bank line is, and it is posted so."""
    done = bank_cases.identify_line(visit.caller, portfolio, line, _meaning(meaning, target))
    if isinstance(done, Request):
        return requested(done, approvals.url())
    return Done(say("{}: {!t}", done, done.note), reconciliation.url(portfolio=portfolio))


@route(
    Operation,
    "/portfolios/{portfolio}/bank/lines/{line}/undo",
    TREASURY,
    "Undo",
    about=_line,
    gives=shapes.REQUESTED,
)
def undo_match(visit: Visit, portfolio: Portfolio, line: Folio, reason: Reason) -> Done:
    """The request shows all that undoing it takes. Once someone else approves, it waits again."""
    return requested(
        bank_cases.request_undo(visit.caller, portfolio, line, reason), approvals.url()
    )


@route(
    Listing,
    "/portfolios/{portfolio}/bank/lines",
    STAFF,
    "Bank lines",
    columns=_LINE_COLUMNS,
    newest_first=True,
    empty="No lines.",
    actions=[Action(identify, lambda row: not row["matched"]), Action(undo_match, _can_be_undone)],
)
def bank_lines(
    visit: Visit,
    portfolio: Portfolio,
    waiting: Annotated[bool, flag("Only those in suspense")] = False,
) -> Iterable[object]:
    return lines_with_suggestions(visit.tx, portfolio, waiting=waiting)


def _statement(visit: Visit, portfolio: str, bank_statement: str) -> list[dict[str, object]]:
    found = withdrawing.listed(visit.tx, portfolio)
    return [asdict(each) for each in found if each.bank_statement == bank_statement]


@route(
    Operation,
    "/portfolios/{portfolio}/bank/statements/{bank_statement}/withdraw",
    TREASURY,
    "Withdraw",
    about=_statement,
    gives=shapes.REQUESTED,
)
def withdraw_statement(
    visit: Visit,
    portfolio: Portfolio,
    bank_statement: Annotated[str, Ask("Bank statement")],
    reason: Reason,
) -> Done:
    """The request shows all that it takes. Once someone else approves, the books are as if it had
    never come.
    """
    asked = bank_cases.request_withdrawal(visit.caller, portfolio, bank_statement, reason)
    return requested(asked, approvals.url())


@route(
    Listing,
    "/portfolios/{portfolio}/bank/statements",
    STAFF,
    "The bank's statements",
    columns=withdrawing.COLUMNS,
    newest_first=True,
    empty="No statements.",
    actions=[Action(withdraw_statement, lambda row: row["state"] == "booked")],
)
def bank_statements(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """A notification has no balances."""
    return withdrawing.listed(visit.tx, portfolio)


@route(Operation, "/bank-files/{number}/retry", TREASURY, "Read again")
def retry_file(
    visit: Visit,
    number: Number,
    latest: Annotated[bool, flag("The bank confirms that this file is its last word")] = False,
) -> Done:
    """For a quarantined file whose cause has been mended, or one withdrawn by mistake."""
    read = bank_cases.take_as_latest if latest else bank_cases.retry_file
    return Done(read(visit.caller, number), bank_files.url())


@route(Operation, "/bank-files/{number}/dismiss", TREASURY, "Dismiss", grave=True)
def dismiss_file(
    visit: Visit,
    number: Number,
    reason: Reason,
    nothing_pending: Annotated[
        bool, flag("The bank confirms that it has nothing left to pay or report")
    ] = False,
) -> Done:
    """The file is no longer reported. It stays in the archive."""
    bank_cases.dismiss_file(visit.caller, number, reason, nothing_pending=nothing_pending)
    return Done(say("File {} is dismissed.", number), bank_files.url())


def _is_quarantined(row: Mapping[str, Any]) -> bool:
    return bool(row["state"] == "quarantined")


@route(
    Listing,
    "/bank-files",
    STAFF,
    "Bank files",
    columns="number name received_at state note file",
    newest_first=True,
    empty="No files.",
    actions=[
        Action(retry_file, lambda row: row["state"] != "read"),
        Action(dismiss_file, _is_quarantined),
    ],
)
def bank_files(visit: Visit) -> Iterable[object]:
    return inbox.files(visit.tx)
