"""The buyers' votes on amendments, and where each amendment stands."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.access.actions import record
from camara.access.users import require_own_party
from camara.context import Context
from camara.contracts.arithmetic.votes import Tally, tally
from camara.contracts.changes import contract_of, is_closed
from camara.core.calendar import Month
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import joined, say
from camara.core.money import plain, rounded
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.registry.contracts import portfolios_with_contracts, read_portfolio

VOTING, CARRIED, ENACTED = "under vote", "carried", "enacted"
DEFEATED, LAPSED, WITHDRAWN = "defeated", "lapsed", "withdrawn"
TERMS = {
    "annual_price": say("yearly price"),
    "capacity_mw": say("MW of capacity"),
    "energy_mwh": say("MWh a year"),
    "cels": say("CELs a year"),
    "output_share": say("share of the plant's output"),
    "reference_value": say("reference value"),
}
COLUMNS = (
    "number contract valid_from proposal new_terms needed_percent in_favour_percent "
    "against_percent vote_by state holder_consent"
)


@dataclass(frozen=True, slots=True)
class Amendment:
    portfolio: str
    number: int
    contract: str
    valid_from: date
    proposal: str
    before: Mapping[str, Decimal]
    after: Mapping[str, Decimal]
    # Each buyer's FAP when it was proposed, and its vote, by contract.
    weights: Mapping[int, Fraction]
    votes: Mapping[int, bool]
    in_favour_percent: Decimal
    against_percent: Decimal
    needed_percent: Decimal
    vote_by: date
    state: str
    holder_consents: bool | None

    @property
    def holder_consent(self) -> str:
        return {True: say("consents"), False: say("refuses"), None: "awaited"}[self.holder_consents]

    @property
    def is_alive(self) -> bool:
        return self.state in (VOTING, CARRIED)

    @property
    def new_terms(self) -> str:
        changed = (name for name in TERMS if self.after.get(name) != self.before.get(name))
        return joined(
            "; ",
            (
                say(
                    "{}: {} → {}",
                    TERMS[n],
                    *(f"{Decimal(plain(each[n])):,f}" for each in (self.before, self.after)),
                )
                for n in changed
            ),
        )


@dataclass(frozen=True, slots=True)
class _Stored:
    portfolio: str
    number: int
    contract: int
    starts_on: date
    proposal: str
    before: Mapping[str, str]
    after: Mapping[str, str]
    needed: Decimal
    weights: Mapping[str, str]
    vote_by: date
    request: int | None
    withdrawn_on: date | None
    holder_consents: bool | None
    votes: Mapping[str, bool]


def amendments(tx: Tx, context: Context, name: str) -> list[Amendment]:
    rows = tx.all(
        _Stored,
        """
        SELECT portfolio, number, contract, starts_on, proposal, before, after, needed, weights,
               vote_by, request, withdrawn_on, holder_consents, (
            SELECT coalesce(jsonb_object_agg(contract, in_favour), '{}') FROM amendment_vote v
            WHERE (v.portfolio, v.amendment) = (a.portfolio, a.number)
        ) AS votes FROM amendment a WHERE portfolio = :p ORDER BY number
        """,
        p=name,
    )
    return [_amendment(tx, context, row) for row in rows]


def amendment(tx: Tx, context: Context, name: str, number: int) -> Amendment:
    for each in amendments(tx, context, name):
        if each.number == number:
            return each
    raise NotFoundError("{} has no amendment {}.", name, number)


def amendments_for(tx: Tx, context: Context, party: str) -> list[tuple[Amendment, list[int]]]:
    """Those of its own contracts and those that it votes on, with the contracts that vote."""
    found = []
    for portfolio in portfolios_with_contracts(tx):
        own = {each.contract for each in portfolio.buyers if each.party == party}
        own |= {each.contract for each in portfolio.sellers if each.party == party}
        for each in amendments(tx, context, portfolio.name):
            if own & {int(each.contract), *each.weights}:
                found.append((each, sorted(own & each.weights.keys())))
    return found


def vote(
    tx: Tx, context: Context, name: str, number: int, party: str, *, in_favour: bool
) -> Amendment:
    """A buyer casts its own vote, or treasury records its written one. A vote is final."""
    require_own_party(context, party)
    lock_ledger(tx, name)
    found = amendment(tx, context, name, number)
    buyers = read_portfolio(tx, name).buyers
    own = [b.contract for b in buyers if b.party == party and b.contract in found.weights]
    if not own:
        raise RefusedError("{} has no vote on amendment {}.", party, number)
    if own[0] in found.votes:
        if found.votes[own[0]] != in_favour:
            raise RefusedError("{} has already voted the other way, and a vote is final.", party)
        return found
    if not found.is_alive or context.today > found.vote_by:
        raise RefusedError("The vote on amendment {} is over: it is {!t}.", number, found.state)
    cast = {
        "party": party,
        "in_favour": in_favour,
        "voted_on": context.today,
        "actor": context.actor,
    }
    for contract in own:
        tx.insert("amendment_vote", portfolio=name, amendment=number, contract=contract, **cast)
    record(tx, context.actor, "vote on amendment", name, number=number, party=party, yes=in_favour)
    return amendment(tx, context, name, number)


def record_holder(
    tx: Tx, context: Context, name: str, number: int, *, consents: bool, reference: str = ""
) -> Amendment:
    """The holder gives its own word, or treasury records its written one (Guide 9.2.1)."""
    lock_ledger(tx, name)
    found = amendment(tx, context, name, number)
    require_own_party(context, contract_of(read_portfolio(tx, name), int(found.contract)).party)
    if found.holder_consents == consents:
        return found
    if not found.is_alive:
        raise RefusedError("The vote on amendment {} is over: it is {!t}.", number, found.state)
    if not (context.party or reference.strip()):
        raise InputError("Give the reference of the holder's letter.")
    sql = "UPDATE amendment SET holder_consents = :consents WHERE (portfolio, number) = (:p, :n)"
    tx.run(sql, consents=consents, p=name, n=number)
    record(
        tx, context.actor, "record holder", name, number=number, yes=consents, reference=reference
    )
    return amendment(tx, context, name, number)


def withdraw(tx: Tx, context: Context, name: str, number: int) -> Amendment:
    """Take back a proposal that has not been enacted, and tell those who vote on it."""
    lock_ledger(tx, name)
    found = amendment(tx, context, name, number)
    if found.state == WITHDRAWN:
        return found
    if not found.is_alive:
        raise RefusedError("Amendment {} cannot be withdrawn: it is {!t}.", number, found.state)
    sql = "UPDATE amendment SET withdrawn_on = :today WHERE (portfolio, number) = (:p, :n)"
    tx.run(sql, today=context.today, p=name, n=number)
    record(tx, context.actor, "withdraw amendment", name, number=number)
    subject = say("Amendment {} of {} is withdrawn", number, name)
    for party in {n.party for n in read_portfolio(tx, name).buyers if n.contract in found.weights}:
        key = f"amendment:{name}:{number}:{party}:withdrawn"
        raise_notice(tx, context.today, key, subject, party=party)
    return amendment(tx, context, name, number)


def _amendment(tx: Tx, context: Context, row: _Stored) -> Amendment:
    weights = {int(contract): Fraction(text) for contract, text in row.weights.items()}
    votes = {int(contract): each for contract, each in row.votes.items()}
    count = tally(weights, votes, row.needed)
    before, after = (
        {name: Decimal(text) for name, text in terms.items()} for terms in (row.before, row.after)
    )
    return Amendment(
        row.portfolio,
        row.number,
        f"{row.contract:03}",
        row.starts_on,
        row.proposal,
        before,
        after,
        weights,
        votes,
        in_favour_percent=rounded(count.in_favour * 100),
        against_percent=rounded(count.against * 100),
        needed_percent=rounded(count.needed * 100),
        vote_by=row.vote_by,
        state=_state(tx, context, row, count),
        holder_consents=row.holder_consents,
    )


def _state(tx: Tx, context: Context, row: _Stored, count: Tally) -> str:
    if row.request is not None:
        return ENACTED
    if row.withdrawn_on:
        return WITHDRAWN
    if row.holder_consents is False or (
        not count.passed and (count.lost or context.today > row.vote_by)
    ):
        return DEFEATED
    if is_closed(tx, row.portfolio, Month.of(row.starts_on)):
        return LAPSED
    return CARRIED if count.passed else VOTING
