"""Amendments, assignments and terminations."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, get_args

from camara.app.cases import contracts as contracts_cases
from camara.contracts import changes, terminations, voting
from camara.contracts import penalties as billed
from camara.contracts.cover import Asked
from camara.contracts.extensions import Delay
from camara.core import typed
from camara.core.messages import say
from camara.registry.contracts import read_portfolio
from camara.rulebooks.base import Feature
from camara.web import parameters as ask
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
from camara.web.parameters import Ask, Number, Party, Portfolio, Reason
from camara.web.routes.approvals import approvals, requested
from camara.web.routes.novation import CHANGES, Contract, Reference, novation
from camara.web.routes.takeover import Start
from camara.web.visit import Visit

Vote = Annotated[str, Ask("Vote", "radio", choices={"for": "In favour", "against": "Against"})]


Word = Annotated[str, Ask("The holder", "radio", choices={"yes": "consents", "no": "refuses"})]


def _quantity(label: str, hint: str = "") -> Ask:
    return Ask(label, "decimal", typed.amount, hint)


def _party(label: str, hint: str = "") -> Ask:
    return Ask(label, "select", str.upper, hint, look_up=get_args(Party)[1].look_up)


Proposal = Annotated[str, Ask("What changes")]
NewPrice = Annotated[
    Decimal | None, ask.pesos("New yearly price", "As offered, before indexation.")
]
NewCapacity = Annotated[Decimal | None, _quantity(say("New MW"))]
NewEnergy = Annotated[Decimal | None, _quantity(say("New MWh a year"))]
NewCels = Annotated[Decimal | None, _quantity(say("New CELs a year"))]
NewShare = Annotated[Decimal | None, _quantity(say("New percentage of the output"))]
NewValue = Annotated[Decimal | None, _quantity(say("A buyer's new reference value"))]
Assigned = Annotated[Decimal, _quantity(say("Percentage assigned"), say("All, if empty."))]
Began = Annotated[date, ask.day("The event began on")]
Known = Annotated[date, ask.day("The seller knew of it on")]
Days = Annotated[int, ask.number("Days of delay")]


def new_terms(*given: Decimal | None) -> dict[str, Decimal | None]:
    """Name a form's terms, which come in the order of `voting.TERMS`."""
    terms = dict(zip(voting.TERMS, given, strict=True))
    percent = terms["output_share"]
    return terms | {"output_share": percent and percent / 100}


def _row(amendment: voting.Amendment) -> dict[str, object]:
    return {name: getattr(amendment, name) for name in voting.COLUMNS.split()}


def _amendment(visit: Visit, portfolio: str, number: int) -> list[dict[str, object]]:
    found = voting.amendments(visit.tx, visit.context, portfolio)
    return [_row(each) for each in found if each.number == number]


def _is_alive(row: Mapping[str, Any]) -> bool:
    return row["state"] in (voting.VOTING, voting.CARRIED)


def _asked(asked: Asked) -> Done:
    done = requested(asked.request, approvals.url())
    warnings = [*done.warnings, *filter(None, [asked.obstacle])]
    return Done(done.message, done.goes_to, done.data, warnings)


@route(
    Operation,
    f"{CHANGES}/amendments/propose",
    TREASURY,
    "Propose an amendment",
    gives=shapes.NUMBERED,
)
def propose_amendment(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    start: Start,
    proposal: Proposal,
    annual_price: NewPrice = None,
    capacity_mw: NewCapacity = None,
    energy_mwh: NewEnergy = None,
    cels: NewCels = None,
    output_percent: NewShare = None,
    reference_value: NewValue = None,
) -> Done:
    """The buyers vote on it by FAP. New quantities with no price keep their unit prices."""
    terms = new_terms(annual_price, capacity_mw, energy_mwh, cels, output_percent, reference_value)
    made = contracts_cases.propose_amendment(
        visit.caller, portfolio, contract, start=start, proposal=proposal, terms=terms
    )
    message = say(
        "Amendment {} needs {}% of the FAP by {}.", made.number, made.needed_percent, made.vote_by
    )
    return Done(message, amendments.url(portfolio=portfolio), {"number": made.number})


def _vote(visit: Visit, portfolio: str, number: int, party: str, vote: str, goes_to: str) -> Done:
    now = contracts_cases.vote(visit.caller, portfolio, number, party, in_favour=vote == "for")
    message = say(
        "Amendment {} is {!t}, with {}% in favour.", number, now.state, now.in_favour_percent
    )
    return Done(message, goes_to, {"state": now.state})


@route(
    Operation,
    f"{CHANGES}/amendments/{{number}}/vote",
    TREASURY,
    "Record a vote",
    about=_amendment,
    gives=shapes.VOTED,
)
def record_vote(
    visit: Visit, portfolio: Portfolio, number: Number, party: Party, vote: Vote
) -> Done:
    """For a buyer that voted in writing. A vote is final."""
    return _vote(visit, portfolio, number, party, vote, amendments.url(portfolio=portfolio))


def _holder(visit: Visit, portfolio: str, number: int, word: str, reference: str = "") -> str:
    now = contracts_cases.record_holder(
        visit.caller, portfolio, number, consents=word == "yes", reference=reference
    )
    return say("Amendment {} is {!t}. Its holder {!t}.", number, now.state, now.holder_consent)


@route(
    Operation,
    f"{CHANGES}/amendments/{{number}}/holder",
    TREASURY,
    "Record the holder's word",
    about=_amendment,
)
def record_holder(
    visit: Visit, portfolio: Portfolio, number: Number, word: Word, reference: Reference
) -> Done:
    """For a holder that answered in writing. Its refusal ends the amendment."""
    message = _holder(visit, portfolio, number, word, reference)
    return Done(message, amendments.url(portfolio=portfolio))


@route(
    Operation,
    f"{CHANGES}/amendments/{{number}}/enact",
    TREASURY,
    "Enact",
    about=_amendment,
    gives=shapes.REQUESTED,
)
def enact_amendment(visit: Visit, portfolio: Portfolio, number: Number) -> Done:
    """It takes effect once someone else approves."""
    asked = contracts_cases.request_enactment(visit.caller, portfolio, number)
    return requested(asked, approvals.url())


@route(
    Operation,
    f"{CHANGES}/amendments/{{number}}/withdraw",
    TREASURY,
    "Withdraw",
    about=_amendment,
    grave=True,
)
def withdraw_amendment(visit: Visit, portfolio: Portfolio, number: Number) -> Done:
    """The buyers are told, and their votes count for nothing."""
    contracts_cases.withdraw_amendment(visit.caller, portfolio, number)
    message = say("Amendment {} of {} is withdrawn", number, portfolio)
    return Done(message, amendments.url(portfolio=portfolio))


@route(
    Listing,
    f"{CHANGES}/amendments",
    STAFF,
    "Amendments",
    columns=voting.COLUMNS,
    empty="No amendments.",
    newest_first=True,
    actions=[
        Action(record_vote, _is_alive),
        Action(record_holder, _is_alive),
        Action(enact_amendment, lambda row: row["state"] == voting.CARRIED),
        Action(withdraw_amendment, _is_alive),
    ],
    buttons=[propose_amendment],
)
def amendments(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """Each buyer's vote weighs its FAP on the day of the proposal."""
    return voting.amendments(visit.tx, visit.context, portfolio)


@route(Operation, f"{CHANGES}/assign", TREASURY, "Assign a contract", gives=shapes.REQUESTED)
def assign_contract(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    assignee: Annotated[str, _party("Assignee")],
    start: Start,
    reason: Reason,
    percent: Assigned = Decimal(100),
) -> Done:
    """It can be approved once the assignee's collateral is in place."""
    asked = contracts_cases.request_assignment(
        visit.caller,
        portfolio,
        contract,
        assignee=assignee,
        start=start,
        percent=percent,
        reason=reason,
    )
    return _asked(asked)


@route(Operation, f"{CHANGES}/extend", TREASURY, "Extend for force majeure", gives=shapes.REQUESTED)
def extend_contract(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    began_on: Began,
    known_on: Known,
    asked_on: Annotated[date, ask.day("The seller asked in writing on")],
    days: Days,
    reason: Reason,
) -> Done:
    """It moves the COD and the milestones that were to come, and raises no guarantee."""
    delay = Delay(contract, began_on, known_on, days, reason)
    asked = contracts_cases.request_extension(visit.caller, portfolio, delay, asked_on)
    return requested(asked, approvals.url())


@route(
    Operation, f"{CHANGES}/milestones", TREASURY, "Bill missed milestones", gives=shapes.REQUESTED
)
def bill_milestones(visit: Visit, portfolio: Portfolio, contract: Contract) -> Done:
    """Their penalties fall due once the plant has missed its COD. Check its dates first."""
    asked = contracts_cases.request_milestone_penalty(visit.caller, portfolio, contract)
    return requested(asked, approvals.url())


@route(Operation, f"{CHANGES}/notify-creditors", TREASURY, "Record a notice to creditors")
def notify_creditors(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    given_on: Annotated[date, ask.day("Day they received it")],
    reference: Reference,
) -> Done:
    """A party's creditors must have it before its contract is terminated. The party is warned."""
    earliest = contracts_cases.notify_creditors(
        visit.caller, portfolio, contract, given_on, reference
    )
    message = say("Contract {:03} can be terminated from {}.", contract, earliest)
    return Done(message, contract_changes.url(portfolio=portfolio))


@route(
    Operation,
    f"{CHANGES}/terminate",
    TREASURY,
    "Terminate a contract",
    grave=True,
    gives=shapes.REQUESTED,
)
def terminate_contract(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    start: Start,
    reason: Reason,
    substitute: Annotated[str | None, _party(say("Substitute buyer"))] = None,
    holder: Annotated[str | None, _party(say("Or who sells its share in the market"))] = None,
    instalments: Annotated[int, ask.number("Monthly instalments")] = 1,
    no_fault: Annotated[bool, ask.flag("The party is not at fault, and pays no penalty")] = False,
    substitute_pays: Annotated[
        Decimal, _quantity(say("The substitute's price, as a percentage of the contract's"))
    ] = Decimal(100),
) -> Done:
    """The request shows the penalty. Nothing changes until someone else approves it."""
    ending = terminations.Ending(
        contract,
        str(start),
        reason,
        not no_fault,
        substitute,
        holder,
        instalments,
        str(substitute_pays),
    )
    return _asked(contracts_cases.request_termination(visit.caller, portfolio, ending))


@route(
    Listing,
    f"{CHANGES}/penalties",
    STAFF,
    "Penalties",
    buttons=[bill_milestones],
    columns=billed.COLUMNS,
    empty="No penalties.",
)
def penalties(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """They go to the reserve fund. Interest is billed on what is paid late."""
    return billed.penalty_items(visit.tx, portfolio)


@route(
    Listing,
    CHANGES,
    STAFF,
    "Changes of contract",
    columns="request kind contract valid_from date summary requested_by approved_by",
    empty="No contract has changed.",
    needs=Feature.CONTRACTS,
    newest_first=True,
    buttons=[
        amendments,
        assign_contract,
        extend_contract,
        novation,
        notify_creditors,
        terminate_contract,
        penalties,
    ],
)
def contract_changes(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """Each starts on the first of a month. Closed periods keep their terms and FAPs."""
    return changes.changes(visit.tx, portfolio)


def _mine(visit: Visit) -> Iterator[dict[str, object]]:
    for each, own in voting.amendments_for(visit.tx, visit.context, visit.party):
        cast = each.votes.get(own[0]) if own else None
        may_vote = own and cast is None and each.is_alive and visit.context.today <= each.vote_by
        vote = (
            "pending" if may_vote else {True: say("In favour"), False: "Against", None: None}[cast]
        )
        holder = changes.contract_of(read_portfolio(visit.tx, each.portfolio), int(each.contract))
        is_mine = holder.party == visit.party
        yield {"portfolio": each.portfolio, **_row(each), "my_vote": vote, "is_mine": is_mine}


def _my_amendment(visit: Visit, portfolio: str, number: int) -> list[dict[str, object]]:
    return [row for row in _mine(visit) if (row["portfolio"], row["number"]) == (portfolio, number)]


@route(
    Operation,
    "/me/amendments/{portfolio}/{number}/vote",
    PARTICIPANT,
    "Vote",
    about=_my_amendment,
    gives=shapes.VOTED,
)
def cast_my_vote(visit: Visit, portfolio: Portfolio, number: Number, vote: Vote) -> Done:
    """Your vote weighs your FAP, and is final."""
    return _vote(visit, portfolio, number, visit.party, vote, my_amendments.url())


@route(
    Operation,
    "/me/amendments/{portfolio}/{number}/consent",
    PARTICIPANT,
    "Consent or refuse",
    about=_my_amendment,
)
def consent_to_mine(visit: Visit, portfolio: Portfolio, number: Number, word: Word) -> Done:
    """It would change your own contract. Your refusal ends it."""
    return Done(_holder(visit, portfolio, number, word), my_amendments.url())


@route(
    Listing,
    "/me/amendments",
    PARTICIPANT,
    "Amendments",
    columns=f"portfolio {voting.COLUMNS} my_vote is_mine",
    only_in_files="is_mine",
    empty="No amendments.",
    newest_first=True,
    actions=[
        Action(cast_my_vote, lambda row: row["my_vote"] == "pending"),
        Action(consent_to_mine, lambda row: row["is_mine"] and _is_alive(row)),
    ],
)
def my_amendments(visit: Visit) -> Iterable[object]:
    """Those of your contracts, and those on which you vote."""
    return _mine(visit)
