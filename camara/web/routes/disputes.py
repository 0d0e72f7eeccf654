"""Disputes against a folio. A participant reaches only its own."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from camara.app.cases import contracts as contracts_cases
from camara.contracts import disputes as cases
from camara.contracts.disputes import Dispute
from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import total
from camara.registry.loading import Source
from camara.web import shapes
from camara.web.declarations import (
    PARTICIPANT,
    STAFF,
    TREASURY,
    Action,
    Done,
    Listing,
    Operation,
    route,
)
from camara.web.parameters import Ask, File, Folio, Number, Portfolio, Reason, day, flag, pesos
from camara.web.routes.approvals import approvals, requested
from camara.web.visit import Visit

_STAFF = "/portfolios/{portfolio}/disputes"
_OWN = "/me/disputes/{portfolio}/{number}"

Claim = Annotated[str, Ask("What is wrong")]
Stage = Annotated[str, Ask("Stage", "radio", choices={each: each for each in cases.STAGES})]


def _about(visit: Visit, portfolio: str, number: int) -> list[dict[str, object]]:
    found = cases.disputes(visit.tx, portfolio, visit.user.party)
    columns = cases.COLUMNS.split()
    return [{n: getattr(row, n) for n in columns} for row in found if row.number == number]


def _is_open(row: Mapping[str, Any]) -> bool:
    return row["dispute_stage"] in cases.STAGES


def _done(visit: Visit, now: Dispute) -> Done:
    goes_to = my_disputes.url() if visit.user.party else disputes.url(portfolio=now.portfolio)
    data = {"portfolio": now.portfolio, "number": now.number, "due_on": now.due_on}
    return Done(
        say("Dispute {} of {}, on {}: {!t}", now.number, now.portfolio, now.folio, now.stage),
        goes_to,
        data,
    )


@route(Operation, f"{_STAFF}/open", TREASURY, "Open a dispute", gives=shapes.DISPUTE)
def open_dispute(visit: Visit, portfolio: Portfolio, folio: Folio, claim: Claim) -> Done:
    """Against a statement, a document or a line. What is billed must still be paid on time."""
    now = contracts_cases.open_dispute(visit.caller, folio, claim, portfolio)
    return _done(visit, now)


@route(
    Operation,
    f"{_STAFF}/{{number}}/advance",
    TREASURY,
    "Move on",
    about=_about,
    gives=shapes.DISPUTE,
)
def advance_dispute(
    visit: Visit,
    portfolio: Portfolio,
    number: Number,
    stage: Stage,
    reason: Reason,
    due_on: Annotated[date | None, day("Agreed deadline")] = None,
) -> Done:
    """To a later stage, or to a later deadline in the same one."""
    now = contracts_cases.advance_dispute(
        visit.caller, portfolio, number, stage=stage, remarks=reason, due_on=due_on
    )
    return _done(visit, now)


@route(
    Operation,
    f"{_STAFF}/{{number}}/resolve",
    TREASURY,
    "Resolve",
    about=_about,
    gives=shapes.DISPUTE,
)
def resolve_dispute(
    visit: Visit,
    portfolio: Portfolio,
    number: Number,
    reason: Reason,
    files: Annotated[list[File] | None, Ask("Corrected inputs", "files")] = None,
    no_change: Annotated[bool, flag("The folio stands, and nothing changes")] = False,
) -> Done:
    """The next statement carries what the corrected inputs change."""
    if bool(files) == no_change:
        raise InputError("Either send the corrected inputs, or say that nothing changes.")

    sources = [Source.holding(each.name, each.content) for each in files] if files else None
    done = contracts_cases.resolve_dispute(visit.caller, portfolio, number, reason, sources)
    told = [say("{} of {} changes by {:,}", n.code, n.period, n.difference) for n in done.effects]
    return replace(_done(visit, done.dispute), warnings=told)


@route(
    Operation,
    f"{_STAFF}/{{number}}/try",
    TREASURY,
    "Try a correction",
    about=_about,
    gives=shapes.TRIED,
)
def try_correction(
    visit: Visit,
    portfolio: Portfolio,
    number: Number,
    files: Annotated[list[File], Ask("Corrected inputs", "files")],
) -> Done:
    """It shows what the files would do to the disputed folio, and stores nothing."""
    sources = [Source.holding(each.name, each.content) for each in files]
    effects = contracts_cases.try_correction(visit.caller, portfolio, number, sources)
    message = say(
        "Nothing is stored yet. The folio would change by {:,}, before IVA.",
        total(n.difference for n in effects),
    )
    goes_to = resolve_dispute.url(portfolio=portfolio, number=number)
    return Done(message, goes_to, {"effects": list(map(asdict, effects))})


@route(
    Operation,
    f"{_STAFF}/{{number}}/credit",
    TREASURY,
    "Resolve with a credit",
    about=_about,
    gives=shapes.REQUESTED,
)
def credit_dispute(
    visit: Visit,
    portfolio: Portfolio,
    number: Number,
    amount: Annotated[Decimal, pesos("Amount", "Before IVA.")],
    reason: Reason,
) -> Done:
    """For what no input corrects, such as interest. It is resolved once someone else approves."""
    asked = contracts_cases.request_credit(visit.caller, portfolio, number, amount, reason)
    return requested(asked, approvals.url())


@route(
    Operation,
    f"{_STAFF}/{{number}}/withdraw",
    TREASURY,
    "Withdraw the dispute",
    about=_about,
    grave=True,
    gives=shapes.DISPUTE,
)
def withdraw_dispute(visit: Visit, portfolio: Portfolio, number: Number, reason: Reason) -> Done:
    now = contracts_cases.withdraw_dispute(visit.caller, portfolio, number, reason)
    return _done(visit, now)


@route(
    Listing,
    f"{_STAFF}/{{number}}",
    STAFF,
    "History of the dispute",
    columns=f"{cases.STEP_COLUMNS} actor input_version",
    empty="No such dispute.",
)
def dispute_steps(visit: Visit, portfolio: Portfolio, number: Number) -> Iterable[object]:
    return cases.steps(visit.tx, portfolio, number)


@route(
    Listing,
    _STAFF,
    STAFF,
    "Disputes",
    columns=cases.COLUMNS,
    empty="No disputes.",
    newest_first=True,
    actions=[
        Action(dispute_steps),
        *(
            Action(each, _is_open)
            for each in (
                advance_dispute,
                try_correction,
                resolve_dispute,
                credit_dispute,
                withdraw_dispute,
            )
        ),
    ],
    buttons=[open_dispute],
)
def disputes(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """A dispute stops neither a payment nor a draw on collateral."""
    return cases.disputes(visit.tx, portfolio)


@route(Operation, "/me/disputes/open", PARTICIPANT, "Open a dispute", gives=shapes.DISPUTE)
def open_my_dispute(visit: Visit, folio: Folio, claim: Claim) -> Done:
    """Against a statement, a document or a line. What is billed must still be paid on time."""
    return _done(visit, contracts_cases.open_dispute(visit.caller, folio, claim))


@route(
    Operation,
    f"{_OWN}/withdraw",
    PARTICIPANT,
    "Withdraw the dispute",
    about=_about,
    grave=True,
    gives=shapes.DISPUTE,
)
def withdraw_my_dispute(visit: Visit, portfolio: Portfolio, number: Number, reason: Reason) -> Done:
    now = contracts_cases.withdraw_dispute(visit.caller, portfolio, number, reason)
    return _done(visit, now)


@route(
    Listing,
    _OWN,
    PARTICIPANT,
    "History of the dispute",
    columns=cases.STEP_COLUMNS,
    empty="No such dispute.",
)
def my_dispute_steps(visit: Visit, portfolio: Portfolio, number: Number) -> Iterable[object]:
    return cases.steps(visit.tx, portfolio, number, visit.party)


@route(
    Listing,
    "/me/disputes",
    PARTICIPANT,
    "Disputes",
    columns=f"portfolio {cases.COLUMNS}",
    empty="No disputes.",
    newest_first=True,
    actions=[Action(my_dispute_steps), Action(withdraw_my_dispute, _is_open)],
    buttons=[open_my_dispute],
)
def my_disputes(visit: Visit) -> Iterable[object]:
    """A dispute stops neither a payment nor a draw on collateral."""
    return cases.disputes(visit.tx, party=visit.party)
