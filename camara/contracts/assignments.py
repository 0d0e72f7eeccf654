"""Assigning a contract, whole or in part, from the first of a month (Briefing)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal
from fractions import Fraction

from camara.access import requests
from camara.access.requests import Request
from camara.context import Context
from camara.contracts import changes, cover, shares
from camara.contracts.changes import Cells, Inputs, seller_change
from camara.core.calendar import Month
from camara.core.errors import InputError, RefusedError
from camara.core.messages import joined, say
from camara.core.money import UNROUNDED, exact, plain, rounded
from camara.db.database import Tx
from camara.integrations.tables.specs import spec_named
from camara.notices import raise_notice
from camara.registry.versions import latest
from camara.settlement.long_term.contracts import Buyer, Portfolio, Seller

ASSIGNMENT = "assignment"

# The assignee's part is rounded to these, and the assignor keeps the exact rest.
_PLACES = {"capacity_mw": 3, "energy_mwh": 3, "cels": 0, "annual_price": 2, "output_share": 12}
_WORKING = {"capacity_mw": "operating_mw", "energy_mwh": "operating_mwh", "cels": "operating_cels"}


@dataclass(frozen=True, slots=True)
class _Assignment:
    portfolio: str
    contract: int
    assignee: str
    start: str
    percent: str
    reason: str
    new_contract: int
    inputs: Inputs


def request_assignment(
    tx: Tx,
    context: Context,
    name: str,
    contract: int,
    *,
    assignee: str,
    start: Month,
    percent: Decimal,
    reason: str,
) -> cover.Asked:
    """The assignee gets its contract number now, with nothing in it, to lodge collateral on."""
    if not 0 < percent <= 100:
        raise InputError("A percentage must be above 0 and up to 100.")
    plan = _planned(tx, context, name, contract, assignee, start, percent, reason)
    obstacle = cover.rehearse(tx, context, name, plan.inputs, start, plan.new_contract)
    summary = say(
        "Assign {}% of contract {:03} of {} to {}, as contract {:03}, from {}: {}",
        plan.percent,
        contract,
        name,
        assignee,
        plan.new_contract,
        start,
        reason,
    )
    request = requests.ask(tx, context, ASSIGNMENT, summary, asdict(plan))
    subject = say(
        "A part of {} is being assigned to you, as contract {:03}", name, plan.new_contract
    )
    body = joined("\n", filter(None, [summary, obstacle]))
    raise_notice(tx, context.today, f"assignee:{request.number}", subject, body, party=assignee)
    return cover.Asked(request, obstacle)


def apply_assignment(tx: Tx, context: Context, request: Request) -> None:
    asked = _Assignment(**request.content)
    name, start = asked.portfolio, Month.parse(asked.start)
    percent = Decimal(asked.percent)
    plan = _planned(tx, context, name, asked.contract, asked.assignee, start, percent, asked.reason)
    changes.check_unchanged(request, asdict(plan))
    assignor = changes.contract_of(changes.locked(tx, name), plan.contract)
    changes.load_inputs(tx, context, name, f"request-{request.number}", plan.inputs)
    cover.check_covered(tx, context, name, plan.new_contract, start)
    told = {assignor.party, plan.assignee}
    changes.record_change(tx, context, request, plan.contract, start, told)
    shares.notify_factors(
        tx, context, name, request.number, start, {plan.contract, plan.new_contract}
    )


def _planned(
    tx: Tx,
    context: Context,
    name: str,
    contract: int,
    party: str,
    start: Month,
    percent: Decimal,
    reason: str,
) -> _Assignment:
    portfolio, share = changes.locked(tx, name), exact(percent) / 100
    assignor = changes.changeable(tx, context, portfolio, contract, start)
    changes.check_successor(tx, assignor, party)
    if isinstance(assignor, Buyer):
        taker = shares.receiving_buyer(tx, context, portfolio, party, start)
        number, inputs = taker.contract, shares.moved_share(assignor, taker, start, share)
    else:
        changes.check_no_later_change(assignor, start)
        number = _reserved(tx, context, portfolio, assignor, party)
        inputs = _moved_plant(tx, name, assignor, number, party, start, share)
    return _Assignment(name, contract, party, str(start), plain(percent), reason, number, inputs)


def _reserved(tx: Tx, context: Context, portfolio: Portfolio, assignor: Seller, party: str) -> int:
    for seller in portfolio.sellers:
        if seller.party == party and seller.is_reserved:
            return seller.contract
    number = changes.new_contract_number(portfolio)
    [signed] = _copied(tx, portfolio.name, "seller_contracts", assignor, number)
    inputs: Inputs = {
        "seller_contracts": [{**signed, "party": party, "offered_cod": assignor.offered_cod}],
        "seller_changes": [seller_change(number, Month.of(assignor.offered_cod), "reserved")],
    }
    changes.load_inputs(tx, context, portfolio.name, "reservation", inputs)
    return number


def _moved_plant(
    tx: Tx, name: str, assignor: Seller, number: int, party: str, start: Month, share: Fraction
) -> Inputs:
    """The new contract has the old one's plant, dates and indexation, so no price moves."""
    terms = changes.terms_of(assignor, start)
    given, kept = _divided(terms, share)
    if share < 1:
        left = seller_change(assignor.contract, start, "amended", **kept)
        if any(terms[each] and not (given[each] and kept[each]) for each in terms):
            raise RefusedError("That percentage leaves one side with none of a product.")
    elif assignor.begins == start.first_day:
        raise RefusedError("Contract {:03} only begins in {}.", assignor.contract, start)
    else:
        left = seller_change(assignor.contract, start, "assigned", assignee=number)
    [signed] = _copied(tx, name, "seller_contracts", assignor, number)
    return {
        "seller_contracts": [{**signed, "party": party, **given}],
        "seller_changes": [seller_change(number, start, "begins"), left],
        "cod_extensions": _copied(tx, name, "cod_extensions", assignor, number),
        "contract_details": _copied(tx, name, "contract_details", assignor, number),
        "partial_operation": _working_parts(assignor, number, start, share),
    }


def _working_parts(assignor: Seller, number: int, start: Month, share: Fraction) -> list[Cells]:
    """A plant that works in part does so for both contracts, in the same proportion."""
    first = start.first_day
    days = {day for day, _ in assignor.partial_operation if day >= first}
    if not assignor.working_on(first).covers(assignor.on(first).quantities):
        days.add(first)
    rows: list[Cells] = []
    for day in sorted(days):
        given, kept = _divided(asdict(assignor.working_on(day)), share)
        parts = {number: given, assignor.contract: kept} if share < 1 else {number: given}
        rows += (
            {"contract": contract, "date": day} | {_WORKING[n]: value for n, value in part.items()}
            for contract, part in parts.items()
        )
    return rows


def _divided(
    whole: Mapping[str, Decimal], share: Fraction
) -> tuple[dict[str, Decimal], dict[str, Decimal]]:
    given = {
        name: value if share == 1 else min(rounded(exact(value) * share, _PLACES[name]), value)
        for name, value in whole.items()
    }
    return given, {name: UNROUNDED.subtract(whole[name], part) for name, part in given.items()}


def _copied(tx: Tx, name: str, table: str, assignor: Seller, number: int) -> list[Cells]:
    columns = ", ".join(each.name for each in spec_named(table).columns if each.name != "portfolio")
    sql = f"SELECT {columns} FROM {latest(table)} t WHERE (portfolio, contract) = (:p, :contract)"
    rows = tx.rows(sql, p=name, contract=assignor.contract)
    return [row._asdict() | {"contract": number} for row in rows]
