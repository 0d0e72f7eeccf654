"""Defaults, the draws that cover them, and the stress test."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import Annotated, Any

from camara.app.cases import bank as bank_cases
from camara.app.cases import risk as risk_cases
from camara.core import typed
from camara.core.calendar import Month
from camara.core.messages import say
from camara.core.money import rounded
from camara.risk import overview
from camara.risk.collateral.valuing import holdings_of, valuer_of
from camara.risk.defaults import defaults, incoming_money, proposals
from camara.risk.defaults.stress import stress
from camara.risk.defaults.waterfall import Layer
from camara.rulebooks.base import Feature
from camara.web import shapes
from camara.web.declarations import (
    PUBLIC,
    STAFF,
    TREASURY,
    Action,
    Done,
    Listing,
    Operation,
    Page,
    route,
)
from camara.web.parameters import Ask, Party, Portfolio, Reason, flag, number
from camara.web.routes.approvals import approvals, requested
from camara.web.routes.collateral import Contract, Line, collateral_calls, lodge_deposit
from camara.web.routes.contracts import notify_creditors, terminate_contract
from camara.web.visit import Visit

Claim = Annotated[int, number("Claim")]

_PATH = "/portfolios/{portfolio}/safety-net"
_LAYERS = {str(layer.value): str(layer) for layer in Layer}


def _proposed(visit: Visit, portfolio: str, contract: int) -> list[dict[str, object]]:
    holdings = holdings_of(visit.tx, visit.context, portfolio)
    proposal = proposals.propose(holdings, holdings.safety_net.answering_for(contract)[0])
    whole: dict[str, object] = {
        "overdue": proposal.debt.total,
        "uncovered": rounded(proposal.uncovered.value),
        "missing": proposal.stopped,
    }
    return [whole, *({n: row[n] for n in ("layer", "lender", "amount")} for row in proposal.rows)]


def _assigned(visit: Visit, portfolio: str, line: str, decision: Any) -> Done:
    done = bank_cases.keep_line(visit.caller, portfolio, line, decision)
    return Done(say("{}: {!t}", done, done.note), safety_net.url(portfolio=portfolio))


@route(
    Operation,
    f"{_PATH}/{{contract}}/draw",
    TREASURY,
    "Draw on the safety net",
    about=_proposed,
    gives=shapes.REQUESTED,
)
def draw(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    through: Annotated[
        int, Ask("Stop after", "select", int, "If empty, every layer that is needed.", _LAYERS)
    ]
    | None = None,
) -> Done:
    """The layers are drawn in this order, once someone else approves."""
    asked, _ = risk_cases.request_draw(
        visit.caller, portfolio, contract, Layer(through or Layer.OTHER_SIDE)
    )
    return requested(asked, approvals.url())


@route(Operation, f"{_PATH}/{{contract}}/claim", TREASURY, "Record a claim")
def claim_debt(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    against: Annotated[
        str,
        Ask(
            "The debt was",
            "radio",
            choices={
                "guarantor": "claimed from the guarantor",
                "market": "claimed through the market",
            },
        ),
    ],
) -> Done:
    """What it brings in is identified in the reconciliation as the party's payment."""
    amount = risk_cases.record_claim(visit.caller, portfolio, contract, market=against == "market")
    return Done(say("Recorded a claim for {:,}.", amount), safety_net.url(portfolio=portfolio))


@route(
    Operation,
    f"{_PATH}/{{contract}}/recover",
    TREASURY,
    "Recover through the market",
    needs=Feature.CONTRACTS,
    gives=shapes.REQUESTED,
)
def recover_debt(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    agreement: Annotated[str, Ask("Where the debtor agreed to it")],
) -> Done:
    """What it is owed in the daily market is paid to this portfolio's account instead."""
    asked = risk_cases.request_recovery(visit.caller, portfolio, contract, agreement)
    return requested(asked, approvals.url())


@route(Operation, f"{_PATH}/{{contract}}/withdraw-claim", TREASURY, "Withdraw the claim")
def withdraw_claim(visit: Visit, portfolio: Portfolio, contract: Contract) -> Done:
    """For the last claim from a guarantor, or through the market."""
    risk_cases.withdraw_claim(visit.caller, portfolio, contract)
    return Done(say("The claim is withdrawn."), safety_net.url(portfolio=portfolio))


@route(
    Operation,
    f"{_PATH}/{{contract}}/write-off",
    TREASURY,
    "Write off",
    grave=True,
    gives=shapes.REQUESTED,
)
def write_off(visit: Visit, portfolio: Portfolio, contract: Contract, reason: Reason) -> Done:
    """Those who bore the debt lose it, once someone else approves."""
    asked = risk_cases.request_write_off(visit.caller, portfolio, contract, reason)
    return requested(asked, approvals.url())


@route(Operation, f"{_PATH}/sale", TREASURY, "Record a market sale", needs=Feature.CONTRACTS)
def market_sale(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    month: Annotated[Month, Ask("Month of the deliveries", parse=Month.parse, hint="YYYY-MM.")],
    line: Line,
) -> Done:
    """What a suspended buyer's products fetched pays their bill. A gain is the reserve fund's."""
    return _assigned(visit, portfolio, line, incoming_money.as_a_market_sale(contract, month))


@route(Operation, f"{_PATH}/draws/{{claim}}/cover", TREASURY, "It has come")
def cover(visit: Visit, portfolio: Portfolio, claim: Claim, line: Line) -> Done:
    """For a transfer that came without its concept. One that has it is taken by itself."""
    return _assigned(visit, portfolio, line, incoming_money.as_cover(claim))


@route(Operation, f"{_PATH}/draws/{{claim}}/give-up", TREASURY, "Give up", grave=True)
def give_up(
    visit: Visit,
    portfolio: Portfolio,
    claim: Claim,
    withdrawn: Annotated[bool, flag("It was withdrawn, and the letter stays whole")] = False,
) -> Done:
    """The claim is no longer awaited, so the next layers can be drawn."""
    risk_cases.give_up_claim(visit.caller, portfolio, claim, reinstate=withdrawn)
    return Done(say("Claim {} is no longer awaited.", claim), safety_net.url(portfolio=portfolio))


def _is_awaited(row: Mapping[str, Any]) -> bool:
    return row["received"] is None


@route(
    Listing,
    f"{_PATH}/draws",
    STAFF,
    "Draws",
    columns="folio claim party layer lender amount received owed reference",
    newest_first=True,
    empty="No draws.",
    actions=[Action(cover, _is_awaited), Action(give_up, _is_awaited)],
)
def draw_parts(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """A letter or the credit line is money only once the bank's statement shows it."""
    return overview.draw_parts(visit.tx, portfolio)


@route(Page, f"{_PATH}/stress", STAFF, "Stress test", needs=Feature.CONTRACTS, gives=shapes.STRESS)
def stress_test(
    visit: Visit,
    portfolio: Portfolio,
    party: Party | None = None,
    prices: Annotated[Decimal, Ask("Prices move by, in percent", parse=typed.percent)]
    | None = None,
) -> Mapping[str, object]:
    """If this party, or else the two largest, stopped paying today. It posts nothing."""
    valuer = valuer_of(visit.tx, visit.context, portfolio)
    return asdict(stress(valuer, [party] if party else [], prices or Decimal(0)))


def _is_owing(row: Mapping[str, Any]) -> bool:
    return bool(row["overdue"])


@route(
    Listing,
    _PATH,
    STAFF,
    "Safety net",
    columns="folio contract party default_cause state shortfall overdue advanced awaited "
    "uncovered to_restore",
    newest_first=True,
    empty="No defaults.",
    actions=[
        *(
            Action(n, _is_owing)
            for n in (draw, claim_debt, recover_debt, withdraw_claim, write_off)
        ),
        *(
            Action(each, lambda row: row["shortfall"] is not None)
            for each in (collateral_calls, lodge_deposit, notify_creditors, terminate_contract)
        ),
    ],
    buttons=[draw_parts, stress_test, market_sale],
)
def safety_net(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """Each default, and who has covered it so far."""
    return overview.standings(visit.tx, visit.context, portfolio)


@route(
    Listing,
    "/public/defaulters",
    PUBLIC,
    "Defaulters",
    columns="rfc name reason since",
    empty="Nobody is in default.",
)
def defaulters(visit: Visit) -> Iterable[object]:
    visit.context.refuse_in_shadow()
    return defaults.public_list(visit.tx, visit.context)
