"""A holder's request to amend or assign its contract, or for more time after force majeure."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal

from camara.access.requests import Request
from camara.context import Context
from camara.contracts import amendments, assignments, extensions
from camara.contracts.extensions import Delay
from camara.contracts.voting import TERMS, record_holder
from camara.core.calendar import Month
from camara.core.messages import joined, say
from camara.core.money import plain
from camara.db.database import Tx
from camara.filings.documents import Attached
from camara.filings.filing import file, hand_on, holder_of, require_documents
from camara.filings.stages import Asks, Filing, Stage, add_step
from camara.registry.versions import lock_for_import


def ask_to_amend(
    tx: Tx,
    context: Context,
    portfolio: str,
    contract: int,
    *,
    start: Month,
    proposal: str,
    terms: Mapping[str, Decimal | None],
    attached: Sequence[Attached],
) -> Filing:
    """Guide 9.2.1."""
    lock_for_import(tx)
    given = {name: value for name, value in terms.items() if value is not None}
    content = _about(tx, context, portfolio, contract)
    content |= {"start": str(start), "proposal": proposal, "terms": given}
    what = joined(
        "; ", [proposal, *(say("{}: {}", TERMS.get(n, n), f"{given[n]:,f}") for n in given)]
    )
    summary = say("Amend contract {:03} of {} from {}: {}", contract, portfolio, start, what)
    return file(
        tx, context, Asks.AMENDMENT, summary, content, attached, rehearsing=accept_amendment
    )


def accept_amendment(tx: Tx, context: Context, request: Request) -> None:
    asked = request.content
    made = amendments.propose(
        tx,
        context,
        asked["portfolio"],
        asked["contract"],
        start=Month.parse(asked["start"]),
        proposal=asked["proposal"],
        terms={name: Decimal(value) for name, value in asked["terms"].items()},
        by_its_holder=True,
    )
    its_own = f"request-{request.number}"
    record_holder(tx, context, made.portfolio, made.number, consents=True, reference=its_own)
    remarks = say("The buyers vote on it as amendment {}, by {}.", made.number, made.vote_by)
    add_step(tx, context, request.number, Stage.APPROVED, remarks, made.number)


def ask_to_assign(
    tx: Tx,
    context: Context,
    portfolio: str,
    contract: int,
    *,
    assignee: str,
    start: Month,
    percent: Decimal,
    reason: str,
    attached: Sequence[Attached],
) -> Filing:
    require_documents(attached)
    lock_for_import(tx)
    content = _about(tx, context, portfolio, contract)
    content |= {"assignee": assignee, "start": str(start), "percent": percent, "reason": reason}
    summary = say(
        "Assign {}% of contract {:03} of {} to {} from {}: {}",
        plain(percent),
        contract,
        portfolio,
        assignee,
        start,
        reason,
    )
    return file(
        tx, context, Asks.ASSIGNMENT, summary, content, attached, rehearsing=accept_assignment
    )


def accept_assignment(tx: Tx, context: Context, request: Request) -> None:
    asked = request.content
    made = assignments.request_assignment(
        tx,
        context,
        asked["portfolio"],
        asked["contract"],
        assignee=asked["assignee"],
        start=Month.parse(asked["start"]),
        percent=Decimal(asked["percent"]),
        reason=asked["reason"],
    )
    waits = say("It waits for the collateral of {}.", asked["assignee"]) if made.obstacle else ""
    hand_on(tx, context, request, made.request, waits)


def ask_to_extend(
    tx: Tx, context: Context, portfolio: str, delay: Delay, attached: Sequence[Attached]
) -> Filing:
    require_documents(attached)
    lock_for_import(tx)
    content = _about(tx, context, portfolio, delay.contract) | {"delay": asdict(delay)}
    summary = delay.summary(portfolio)
    return file(
        tx, context, Asks.EXTENSION, summary, content, attached, rehearsing=accept_extension
    )


def accept_extension(tx: Tx, context: Context, request: Request) -> None:
    portfolio, delay = request.content["portfolio"], Delay.stored(request.content["delay"])
    made = extensions.request_extension(tx, context, portfolio, delay, request.requested_on)
    hand_on(tx, context, request, made)


def _about(tx: Tx, context: Context, portfolio: str, contract: int) -> dict[str, object]:
    party = holder_of(tx, context, portfolio, contract)
    return {"party": party, "portfolio": portfolio, "contract": contract}
