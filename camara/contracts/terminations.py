"""Ending a contract early (Briefing, Guide 3.7 and 3.8.6, Auction Manual 4.4.5 and 4.10.1)."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from camara.access import requests
from camara.access.requests import Request
from camara.context import Context
from camara.contracts import changes, cover, creditors, penalties, shares
from camara.contracts.arithmetic import penalties as formulas
from camara.core.calendar import Month, Span
from camara.core.errors import InputError, RefusedError
from camara.core.messages import joined, say
from camara.core.money import rounded
from camara.db.database import Tx
from camara.risk.collateral.valuing import Valuer
from camara.risk.defaults.suspensions import suspend
from camara.settlement.figures import Figure, added, figure
from camara.settlement.long_term.contracts import Buyer, Portfolio, Seller

TERMINATION = "termination"


@dataclass(frozen=True, slots=True)
class Ending:
    """A buyer's share goes to a `substitute`, or to a `holder` who sells it in the market."""

    contract: int
    start: str
    reason: str
    at_fault: bool = True
    substitute: str | None = None
    holder: str | None = None
    instalments: int = 1
    # What the substitute has agreed to pay, as a percentage of the contract's price.
    substitute_pays: str = "100"


@dataclass(frozen=True, slots=True)
class _Plan:
    ended: Seller | Buyer
    taker: Buyer | None
    inputs: changes.Inputs
    difference: Figure
    penalty: Figure
    content: changes.Cells

    @property
    def amount(self) -> Decimal:
        return rounded(self.penalty.value)


def request_termination(tx: Tx, context: Context, name: str, ending: Ending) -> cover.Asked:
    start = Month.parse(ending.start)
    plan = _planned(tx, context, name, ending, min(context.today, start.first_day))
    covered = plan.taker.contract if plan.taker and ending.substitute else None
    obstacle = cover.rehearse(tx, context, name, plan.inputs, start, covered)
    parts = [say("Terminate contract {:03} of {} from {}", ending.contract, name, start)]
    if plan.taker:
        goes = "passes to" if ending.substitute else say("is sold in the market by")
        parts.append(
            say("its share {!t} {}, as contract {:03}", goes, plan.taker.party, plan.taker.contract)
        )
    parts.append(
        say("the penalty is {:,}", plan.amount) if ending.at_fault else say("nobody is at fault")
    )
    if ending.at_fault and ending.instalments > 1:
        parts.append(say("it is paid in {} instalments", ending.instalments))
    if ending.at_fault and not creditors.notice_runs_to(tx, context, name, plan.ended):
        parts.append(say("no warning to it and its creditors is on record"))
    if Decimal(ending.substitute_pays) < 100:
        parts.append(say("the substitute pays only {}% of the price", ending.substitute_pays))
    summary = say("{}: {}", joined("; ", parts), ending.reason)
    request = requests.ask(tx, context, TERMINATION, summary, plan.content)
    return cover.Asked(request, obstacle)


def apply_termination(tx: Tx, context: Context, request: Request) -> None:
    name, ending = request.content["portfolio"], Ending(**request.content["ending"])
    start = Month.parse(ending.start)
    plan = _planned(tx, context, name, ending, date.fromisoformat(request.content["valued_on"]))
    changes.check_unchanged(request, plan.content)
    changes.load_inputs(tx, context, name, f"request-{request.number}", plan.inputs)
    told = {plan.ended.party}
    if plan.taker:
        if ending.substitute:
            cover.check_covered(tx, context, name, plan.taker.contract, start)
        else:
            suspend(tx, name, plan.taker.contract, start.first_day)
        shares.notify_factors(tx, context, name, request.number, start, {plan.taker.contract})
    tx.insert(
        "termination",
        portfolio=name,
        contract=ending.contract,
        party=plan.ended.party,
        is_seller=isinstance(plan.ended, Seller),
        at_fault=ending.at_fault,
        ends_on=start.first_day,
        difference=str(plan.difference.value),
        instalments=ending.instalments,
        request=request.number,
    )
    penalties.bill_penalty(tx, context, name, ending.contract, plan.penalty)
    changes.record_change(tx, context, request, ending.contract, start, told)


def _planned(tx: Tx, context: Context, name: str, ending: Ending, valued_on: date) -> _Plan:
    portfolio, start = changes.locked(tx, name), Month.parse(ending.start)
    ended = changes.changeable(tx, context, portfolio, ending.contract, start)
    _check_terms(context, ended, ending)
    taker = None
    if isinstance(ended, Buyer):
        party = ending.substitute or ending.holder or ""
        changes.check_successor(tx, ended, party)
        if ending.at_fault and _must_be_warned(tx, context, name, ended):
            creditors.check_notified(tx, context, name, ended, start.first_day)
        taker = shares.receiving_buyer(
            tx, context, portfolio, party, start, empty=not ending.substitute
        )
        inputs = shares.moved_share(ended, taker, start, Fraction(1))
    else:
        _check_seller(tx, context, portfolio, ended, ending)
        inputs = {"seller_changes": [changes.seller_change(ended.contract, start, "terminated")]}
    over_market = figure(0)
    if ending.at_fault:
        valuers = (Valuer(tx, context, each, valued_on) for each in _remaining(portfolio, start))
        if not ending.substitute:
            over_market = added([each.price_difference(ending.contract) for each in valuers])
        elif (percent := Decimal(ending.substitute_pays)) < 100:
            remaining = added([each.remaining_value(ending.contract) for each in valuers])
            over_market = formulas.over_substitute(remaining, percent)
    difference = formulas.adverse_difference(over_market, is_seller=taker is None)
    penalty = formulas.penalty(difference, context.rules, substituted=bool(ending.substitute))
    content = {
        "portfolio": name,
        "ending": asdict(ending),
        "valued_on": valued_on,
        "inputs": inputs,
        "penalty": rounded(penalty.value),
    }
    return _Plan(ended, taker, inputs, difference, penalty, content)


def _must_be_warned(tx: Tx, context: Context, name: str, buyer: Buyer) -> bool:
    """With the control off, only a warning that was given has to run out."""
    given = creditors.notice_runs_to(tx, context, name, buyer)
    return context.controls.warning_before_termination or given is not None


def _check_terms(context: Context, ended: Seller | Buyer, ending: Ending) -> None:
    most = context.rules.contracts.termination.most_instalments
    if not 1 <= ending.instalments <= most:
        raise InputError("A penalty is paid in 1 to {} instalments.", most)
    if not 0 < (percent := Decimal(ending.substitute_pays)) <= 100 or (
        percent < 100 and not ending.substitute
    ):
        raise InputError("Only a substitute pays a percentage, above 0 and up to 100.")
    takers = bool(ending.substitute) + bool(ending.holder)
    if isinstance(ended, Seller) and takers:
        raise InputError("Only a buyer has a substitute or a holder.")
    if isinstance(ended, Buyer) and takers != 1:
        raise InputError(
            "The sellers must still be paid for its share. Name either a substitute buyer, or "
            "a holder who sells it in the market."
        )


def _check_seller(
    tx: Tx, context: Context, portfolio: Portfolio, seller: Seller, ending: Ending
) -> None:
    day = Month.parse(ending.start).first_day
    if seller.begins == day:
        raise RefusedError("Contract {:03} only begins in {}.", seller.contract, ending.start)
    if ending.at_fault:
        creditors.check_notified(tx, context, portfolio.name, seller, day)
        if ending.instalments > 1:
            Valuer(tx, context, portfolio, context.today).check_covered(seller.contract)


def _remaining(portfolio: Portfolio, start: Month) -> Iterator[Portfolio]:
    """From that month on, in stretches over which no term and no share changes."""
    days = {day for each in portfolio.sellers for day, _ in each.amendments}
    days |= {day for each in portfolio.buyers for day, _ in each.reference_values}
    cuts = sorted(day for day in days if day > start.first_day)
    for first, end in pairwise([start.first_day, *cuts, date.max]):
        sellers = []
        for each in portfolio.sellers:
            life = Span(each.begins, each.ends) & Span(first, end)
            sellers.append(replace(each.on(first), amendments=(), begins=life.start, ends=life.end))
        buyers = tuple(
            replace(each, reference_values=((date.min, each.reference_value(Month.of(first))),))
            for each in portfolio.buyers
        )
        yield replace(portfolio, sellers=tuple(sellers), buyers=buyers)
