"""Collateral, and the exposure that it is held against."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated

from camara.app.cases import bank as bank_cases
from camara.app.cases import risk as risk_cases
from camara.core.calendar import DAY
from camara.core.messages import say
from camara.payments.earmarks import concept_of_deposit
from camara.registry.contracts import trust_accounts
from camara.risk import overview
from camara.risk.collateral import lodging
from camara.risk.collateral.holdings import Holdings
from camara.risk.collateral.instruments import Purpose
from camara.risk.collateral.valuing import holdings_of
from camara.risk.defaults import monitoring
from camara.rulebooks.base import Feature
from camara.web import shapes
from camara.web.declarations import (
    PARTICIPANT,
    STAFF,
    TREASURY,
    Action,
    Done,
    Listing,
    Operation,
    Page,
    route,
)
from camara.web.parameters import Ask, Folio, Party, Portfolio, day, number, pesos
from camara.web.routes.approvals import approvals, requested
from camara.web.visit import Visit

Contract = Annotated[int, number("Contract")]
Use = Annotated[
    Purpose, Ask("Held as", "radio", choices={"guarantee": "guarantee", "reserve": "reserve"})
]
Line = Annotated[
    str, Ask("Bank line", parse=str.upper, hint="One that waits or is to be refunded, such as B12.")
]
Face = Annotated[Decimal, pesos("Amount")]
Issuer = Annotated[str, Ask("Issued by")]
Reference = Annotated[str, Ask("Reference")]
Expires = Annotated[date, day("Expires")]

Currency = Annotated[str, Ask("Currency", "radio", choices={"MXN": "MXN", "USD": "USD"})]
Rating = Annotated[str, Ask("The issuer's rating", parse=str.upper, hint="Such as AA- or Aa3.")]
Part = Annotated[Decimal, pesos("Amount", "If empty, all of it.")]
Replaces = Annotated[
    str,
    Ask(
        "Renews or replaces",
        parse=str.upper,
        hint="Its folio, such as GARANTIA-3. Give the whole new amount above, not the increase.",
    ),
]
_PATH = "/portfolios/{portfolio}/collateral"
_INSTRUMENTS = "folio contract party kind purpose currency balance lent issued_by expires_on state"
_CALLS = "folio party purpose made_on due_on amount met_on"
_CHART_DAYS = 90


def _standing(valuer: Holdings, party: str | None) -> dict[str, object]:
    tx, name = valuer.tx, valuer.name
    charted = {n: key for n, key in valuer.safety_net.holders().items() if party in (None, key)}
    since = valuer.on - DAY * _CHART_DAYS
    return {
        "minimums": list(overview.minimums(valuer, party)),
        "exposures": list(overview.exposures(valuer, party)),
        "history": [
            {"party": key, "contract": f"{contract:03}", "days": days}
            for contract, key in charted.items()
            if (days := monitoring.history(tx, name, contract, since))
        ],
    }


@route(Page, _PATH, STAFF, "Collateral", gives=shapes.COLLATERAL)
def collateral(
    visit: Visit, portfolio: Portfolio, on: Annotated[date, day("At the end of")] | None = None
) -> Mapping[str, object]:
    """What each contract must hold and holds, and each buyer's exposure against it."""
    return _standing(holdings_of(visit.tx, visit.context, portfolio, on), None)


@route(Page, "/me/collateral", PARTICIPANT, "Collateral", gives=shapes.MY_COLLATERAL)
def my_collateral(visit: Visit) -> Mapping[str, object]:
    """What you must hold and hold, and your exposure against it."""
    found = []
    for name, clabe in trust_accounts(visit.tx, visit.context.today).items():
        valuer = holdings_of(visit.tx, visit.context, name)
        if own := [
            number for number, key in valuer.safety_net.holders().items() if key == visit.party
        ]:
            calls = monitoring.calls(visit.tx, name, visit.party)
            ways = [
                {"purpose": purpose, "clabe": clabe, "reference": concept_of_deposit(purpose, each)}
                for each in own
                for purpose in ("guarantee", "reserve")[: 1 + valuer.is_exposed(each)]
            ]
            held = [
                {n: row[n] for n in _INSTRUMENTS.split()}
                for row in overview.collateral(valuer, visit.party)
            ]
            asked = [{n: getattr(row, n) for n in _CALLS.split()} for row in calls]
            more = {"portfolio": name, "instruments": held, "calls": asked, "deposits": ways}
            found.append(_standing(valuer, visit.party) | more)
    return {"standings": found}


@route(
    Operation,
    f"{_PATH}/letter",
    TREASURY,
    "Lodge a letter of credit",
    needs=Feature.COLLATERAL,
    gives=shapes.REQUESTED,
)
def lodge_letter(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    purpose: Use,
    amount: Face,
    currency: Currency,
    issuer: Issuer,
    rating: Rating,
    reference: Reference,
    expires_on: Expires,
    replaces: Replaces | None = None,
) -> Done:
    """It counts once someone else approves."""
    paper = lodging.Paper(
        contract,
        "letter",
        purpose,
        amount,
        currency,
        issuer,
        rating,
        reference,
        expires_on,
        replaces,
    )
    return requested(risk_cases.request_lodging(visit.caller, portfolio, paper), approvals.url())


@route(
    Operation,
    f"{_PATH}/corporate",
    TREASURY,
    "Lodge a corporate guarantee",
    needs=Feature.COLLATERAL,
    gives=shapes.REQUESTED,
)
def lodge_corporate(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    amount: Face,
    issuer: Issuer,
    reference: Reference,
    expires_on: Expires,
    replaces: Replaces | None = None,
) -> Done:
    """It only backs an unsecured allowance that rests on the guarantor's statements."""
    paper = lodging.Paper(
        contract,
        "corporate",
        "guarantee",
        amount,
        "MXN",
        issuer,
        None,
        reference,
        expires_on,
        replaces,
    )
    return requested(risk_cases.request_lodging(visit.caller, portfolio, paper), approvals.url())


@route(
    Operation,
    f"{_PATH}/dollars",
    TREASURY,
    "Lodge dollars",
    needs=Feature.COLLATERAL,
    gives=shapes.REQUESTED,
)
def lodge_dollars(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    purpose: Use,
    amount: Face,
    bank: Annotated[str, Ask("The bank that holds them")],
    reference: Reference,
    deposited_on: Annotated[date, day("Deposited on")],
) -> Done:
    """Whoever approves must see them on the statement of the house's dollar account."""
    terms = amount, "USD", bank, None, reference, None
    paper = lodging.Paper(contract, "dollars", purpose, *terms, delivered_on=deposited_on)
    return requested(risk_cases.request_lodging(visit.caller, portfolio, paper), approvals.url())


@route(Operation, f"{_PATH}/deposit", TREASURY, "Lodge a deposit", needs=Feature.COLLATERAL)
def lodge_deposit(
    visit: Visit, portfolio: Portfolio, contract: Contract, purpose: Use, line: Line
) -> Done:
    """For a transfer that came without its concept. One that has it is taken by itself."""
    decision = lodging.as_a_deposit(contract, purpose)
    done = bank_cases.keep_line(visit.caller, portfolio, line, decision)
    return Done(say("{}: {!t}", done, done.note), collateral.url(portfolio=portfolio))


@route(
    Operation, f"{_PATH}/instruments/{{folio}}/release", TREASURY, "Release", gives=shapes.REQUESTED
)
def release(
    visit: Visit,
    portfolio: Portfolio,
    folio: Folio,
    amount: Part | None = None,
) -> Done:
    """Only what is above the minimum, once someone else approves. Cash goes with the next run."""
    asked = risk_cases.request_release(visit.caller, portfolio, folio, amount)
    return requested(asked, approvals.url())


@route(
    Operation,
    f"{_PATH}/wind-up",
    TREASURY,
    "Return the reserve fund",
    grave=True,
    needs=Feature.CONTRACTS,
    gives=shapes.REQUESTED,
)
def wind_up(visit: Visit, portfolio: Portfolio) -> Done:
    """Once the portfolio has ended, its fund goes back to its contributors."""
    return requested(risk_cases.request_winding_up(visit.caller, portfolio), approvals.url())


@route(
    Listing,
    f"{_PATH}/instruments",
    STAFF,
    "What is held",
    columns=_INSTRUMENTS,
    empty="Nothing is held.",
    actions=[Action(release, lambda row: row["balance"])],
    buttons=[lodge_letter, lodge_deposit, lodge_dollars, lodge_corporate, wind_up],
)
def instruments(visit: Visit, portfolio: Portfolio, party: Party | None = None) -> Iterable[object]:
    return overview.collateral(holdings_of(visit.tx, visit.context, portfolio), party)


@route(
    Listing,
    f"{_PATH}/calls",
    STAFF,
    "Calls for collateral",
    columns=_CALLS,
    newest_first=True,
    empty="No calls.",
)
def collateral_calls(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    return monitoring.calls(visit.tx, portfolio)
