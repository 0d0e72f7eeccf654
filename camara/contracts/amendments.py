"""Proposing an amendment, and putting it into effect once the buyers pass it (Guide 9.2)."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from decimal import Decimal

from camara.access import requests
from camara.access.actions import record
from camara.access.requests import Request
from camara.context import Context
from camara.contracts import changes, cover, shares, voting
from camara.contracts.arithmetic import votes
from camara.contracts.assignments import ASSIGNMENT
from camara.core.calendar import DAY, Month
from camara.core.errors import InputError, RefusedError
from camara.core.messages import joined, say
from camara.core.money import plain
from camara.db.database import Tx, as_json
from camara.notices import raise_notice
from camara.settlement.long_term.buyers import allocation_factors
from camara.settlement.long_term.contracts import Buyer, Portfolio, Seller
from camara.settlement.periods import Period

AMENDMENT = "amendment"


def propose(
    tx: Tx,
    context: Context,
    name: str,
    contract: int,
    *,
    start: Month,
    proposal: str,
    terms: Mapping[str, Decimal | None],
    by_its_holder: bool = False,
) -> voting.Amendment:
    """Terms left empty stay. New quantities with no new price keep their unit prices."""
    portfolio = changes.locked(tx, name)
    holder = changes.changeable(tx, context, portfolio, contract, start)
    before = changes.terms_of(holder, start)
    after = _amended(context, before, {n: value for n, value in terms.items() if value is not None})
    if after != before:
        _check_volumes(tx, context, name, holder, before, after)
        changes.check_no_later_change(holder, start)
        cover.rehearse(tx, context, name, _inputs(holder, start, before, after), start, None)
    for each in voting.amendments(tx, context, name):
        same = (int(each.contract), each.valid_from, each.proposal, each.before, each.after)
        if each.is_alive and same == (contract, start.first_day, proposal, before, after):
            return each
    number, month = changes.next_number(tx, "amendment", name), Month.of(context.today)
    factors = allocation_factors(portfolio, Period(max(month, portfolio.first_settled or month)))
    tx.insert(
        "amendment",
        portfolio=name,
        number=number,
        contract=contract,
        starts_on=start.first_day,
        proposal=proposal,
        before=as_json(before),
        after=as_json(after),
        needed=votes.majority_needed(before, after, context.rules),
        weights=as_json({each: factor for each, factor in factors.items() if factor}),
        proposed_on=context.today,
        vote_by=min(votes.vote_by(context.today, context.rules), _last_day_open(context, start)),
    )
    record(tx, context.actor, "propose amendment", name, number=number)
    proposed = voting.amendment(tx, context, name, number)
    body = joined("\n", filter(None, [proposal, proposed.new_terms]))
    for party in sorted({each.party for each in portfolio.buyers if factors[each.contract]}):
        subject = say("Vote on amendment {} of {} by {}", number, name, proposed.vote_by)
        key = f"amendment:{name}:{number}:{party}"
        raise_notice(tx, context.today, key, subject, body, party=party)
    if not by_its_holder:
        subject = say(
            "Say whether you consent to amendment {} of your contract {:03}", number, contract
        )
        key = f"amendment:{name}:{number}:holder"
        raise_notice(tx, context.today, key, subject, body, party=holder.party)
    return proposed


def request_enactment(tx: Tx, context: Context, name: str, number: int) -> Request:
    passed, _ = _passed(tx, context, changes.locked(tx, name), number)
    summary = say(
        "Amend contract {} of {} from {}, with {}% in favour: {}",
        passed.contract,
        name,
        Month.of(passed.valid_from),
        passed.in_favour_percent,
        passed.new_terms or passed.proposal,
    )
    if not passed.holder_consents:
        summary += say(". Its holder's consent is not on record")
    content = {"portfolio": name, "number": number}
    return requests.ask(tx, context, AMENDMENT, summary, content)


def apply_amendment(tx: Tx, context: Context, request: Request) -> None:
    name, number = request.content["portfolio"], request.content["number"]
    portfolio = changes.locked(tx, name)
    passed, holder = _passed(tx, context, portfolio, number)
    start, buyers = Month.of(passed.valid_from), portfolio.buyers
    if passed.after != passed.before:
        inputs = _inputs(holder, start, passed.before, passed.after)
        changes.load_inputs(tx, context, name, f"request-{request.number}", inputs)
        if isinstance(holder, Buyer):
            everyone = {each.contract for each in buyers}
            shares.notify_factors(tx, context, name, request.number, start, everyone)
    tx.run(
        "UPDATE amendment SET request = :request WHERE (portfolio, number) = (:p, :n)",
        request=request.number,
        p=name,
        n=number,
    )
    told = {holder.party, *(each.party for each in buyers if each.contract in passed.weights)}
    changes.record_change(tx, context, request, holder.contract, start, told)


def _passed(
    tx: Tx, context: Context, portfolio: Portfolio, number: int
) -> tuple[voting.Amendment, Seller | Buyer]:
    found = voting.amendment(tx, context, portfolio.name, number)
    if found.state != voting.CARRIED:
        raise RefusedError("Amendment {} cannot be enacted: it is {!t}.", number, found.state)
    if context.controls.holder_for_amendments and not found.holder_consents:
        raise RefusedError("Record the consent of the holder of contract {} first.", found.contract)
    start = Month.of(found.valid_from)
    holder = changes.changeable(tx, context, portfolio, int(found.contract), start)
    if found.after != found.before:
        changes.check_no_later_change(holder, start)
        if changes.terms_of(holder, start) != found.before:
            raise RefusedError(
                "Contract {} has changed since the vote. Propose it again.", found.contract
            )
    return found, holder


def _last_day_open(context: Context, start: Month) -> date:
    """A vote must end before the month that it would change is due to close."""
    return max(Period(start).scheduled_on(context.rules, context.calendar) - DAY, context.today)


def _check_volumes(
    tx: Tx,
    context: Context,
    name: str,
    holder: Seller | Buyer,
    before: Mapping[str, Decimal],
    after: Mapping[str, Decimal],
) -> None:
    """Extensions together add at most a share of what was contracted (Auction Manual 4.11.1)."""
    if not isinstance(holder, Seller):
        return
    # What has been assigned away is no longer this contract's to extend.
    own = (each for each in changes.changes(tx, name) if each.contract == f"{holder.contract:03}")
    assigned = [each.valid_from for each in own if each.kind == ASSIGNMENT]
    signed = holder.on(max(assigned)).quantities if assigned else holder.quantities
    for term, contracted in asdict(signed).items():
        most = contracted * (1 + context.rules.contracts.votes.most_more_volume)
        if after[term] > max(most, before[term]):
            raise RefusedError(
                "A contract of {} {} can be extended to {} at most.",
                plain(contracted),
                voting.TERMS[term],
                plain(most),
            )


def _amended(
    context: Context, before: Mapping[str, Decimal], given: Mapping[str, Decimal]
) -> dict[str, Decimal]:
    for name, value in given.items():
        if name not in before:
            raise InputError("This contract has no {}. It has: {}.", name, ", ".join(before))
        if value < 0 or (not value and name in (votes.PRICE, "output_share")):
            raise InputError("{} cannot be {}.", voting.TERMS[name], plain(value))
    if given.get("reference_value") == 0:
        raise InputError("A buyer leaves by assignment or termination, not by a share of 0.")
    after = {**before, **given}
    if votes.PRICE in before and votes.PRICE not in given:
        after[votes.PRICE] = votes.at_same_unit_prices(before, after, context.rules)
    return after


def _inputs(
    holder: Seller | Buyer,
    start: Month,
    before: Mapping[str, Decimal],
    after: Mapping[str, Decimal],
) -> changes.Inputs:
    if isinstance(holder, Buyer):
        row = changes.buyer_share(holder, start.first_day, after["reference_value"])
        return {"buyer_contracts": [row]}
    # Every term is written, so that nothing shows through from a withdrawn row of the same day.
    amended_then = any(day == start.first_day for day, _ in holder.amendments)
    cells = {n: value if amended_then or value != before[n] else None for n, value in after.items()}
    return {"seller_changes": [changes.seller_change(holder.contract, start, "amended", **cells)]}
