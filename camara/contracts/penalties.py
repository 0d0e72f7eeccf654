"""Billing a contract's penalties, with any surcharge and interest. All go to the reserve fund.

The caller has locked the ledger.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.billing import accounts
from camara.billing.open_items import OpenItem, open_other_item
from camara.context import Context
from camara.contracts.arithmetic import penalties as formulas
from camara.contracts.changes import next_number
from camara.core.calendar import DAY, Span
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import rounded, total
from camara.db.database import Tx, as_json, columns
from camara.notices import raise_notice
from camara.registry.contracts import read_portfolio
from camara.registry.market_data import MarketData
from camara.registry.versions import NEWEST
from camara.risk.collateral.valuing import Valuer
from camara.risk.defaults.defaults import missed_call
from camara.settlement.figures import Figure, added, given, to_centavos
from camara.settlement.gaps import Gaps, MissingInputsError
from camara.settlement.interest import TIIE, LatePayment, rate_day

PREFIX = "PENA-"
PENALTY, SURCHARGE, INTEREST, MILESTONES = "penalty", "surcharge", "interest", "milestones"
COLUMNS = "folio contract party kind due_on total open"

_DESCRIPTIONS = {
    PENALTY: say("Penalty for early termination"),
    SURCHARGE: say("Higher penalty for a lapsed guarantee"),
    MILESTONES: say("Penalty for missed milestones"),
    INTEREST: say("Interest on a late penalty"),
}
_PAID_LATE = """
SELECT folio, m.amount, due_on, paid_on FROM payment_made m
JOIN penalty_item p USING (portfolio, folio) JOIN open_item USING (portfolio, folio)
WHERE portfolio = :p AND p.contract = :contract AND p.kind IN ('penalty', 'surcharge')
AND paid_on > due_on
ORDER BY paid_on, number, entry_key
"""


@dataclass(frozen=True, slots=True)
class Debtor:
    portfolio: str
    contract: int
    party: str


@dataclass(frozen=True, slots=True)
class Ended(Debtor):
    """A contract that has been terminated."""

    is_seller: bool
    at_fault: bool
    ends_on: date
    difference: Decimal
    instalments: int
    request: int


@dataclass(frozen=True, slots=True)
class PenaltyItem:
    folio: str
    contract: str
    party: str
    kind: str
    due_on: date
    total: Decimal
    open: Decimal
    steps: Sequence[Sequence[str]]


def terminations(tx: Tx, name: str) -> list[Ended]:
    sql = f"SELECT {columns(Ended)} FROM termination WHERE portfolio = :p ORDER BY contract"
    return tx.all(Ended, sql, p=name)


def penalty_items(tx: Tx, name: str, contract: int | None = None) -> list[PenaltyItem]:
    return tx.all(
        PenaltyItem,
        "SELECT folio, to_char(p.contract, 'FM000') AS contract, party, kind, due_on, total, open, "
        "steps FROM penalty_item p JOIN open_item USING (portfolio, folio) "
        "WHERE portfolio = :p AND p.contract = coalesce(:contract, p.contract) ORDER BY number",
        p=name,
        contract=contract,
    )


def bill_penalty(tx: Tx, context: Context, name: str, contract: int, penalty: Figure) -> None:
    [ended] = (each for each in terminations(tx, name) if each.contract == contract)
    first = _due(context, max(context.today, ended.ends_on))
    amount, count = rounded(penalty.value), ended.instalments
    for due_on, part in formulas.instalments(amount, count, first, context.calendar):
        _bill(tx, context, ended, PENALTY, penalty, part, due_on)


def bill_milestones(tx: Tx, context: Context, debtor: Debtor, penalty: Figure) -> None:
    _bill(tx, context, debtor, MILESTONES, penalty, rounded(penalty.value), _due(context))


def bill_surcharge(tx: Tx, context: Context, ended: Ended) -> None:
    """Once, if a seller that still owes instalments misses a call on its guarantee (Briefing)."""
    if not ended.is_seller or ended.instalments == 1:
        return
    items = penalty_items(tx, ended.portfolio, ended.contract)
    own = [each for each in items if each.kind == PENALTY]
    if any(each.kind == SURCHARGE for each in items) or not any(each.open for each in own):
        return
    if _guarantee_has_lapsed(tx, context, ended):
        difference = given("adverse_difference", Fraction(ended.difference))
        more = formulas.surcharge(difference, total(each.total for each in own), context.rules)
        _bill(tx, context, ended, SURCHARGE, more, rounded(more.value), _due(context))


def bill_interest(tx: Tx, context: Context, ended: Ended) -> bool:
    """On what has been paid late. Returns false, and bills nothing, if a TIIE is missing."""
    unbilled = unbilled_interest(tx, context, ended, gaps := Gaps())
    if not gaps.found():
        _bill(tx, context, ended, INTEREST, unbilled, rounded(unbilled.value), _due(context))
    return not gaps.found()


def unbilled_interest(tx: Tx, context: Context, ended: Ended, gaps: Gaps) -> Figure:
    """All of it less what was billed, so a payment that the bank takes back is not billed twice."""
    name, rules, calendar, parts = ended.portfolio, context.rules, context.calendar, []
    for n, row in enumerate(tx.rows(_PAID_LATE, p=name, contract=ended.contract), 1):
        day = rate_day(row.due_on, calendar)
        values = MarketData(tx, name, NEWEST).indices([TIIE], Span(day, day + DAY))
        tiie = {dated: value for (_, dated), value in values.items()}
        interest = formulas.penalty_interest(LatePayment(*row), tiie, rules, calendar, gaps)
        parts.append(interest.named(f"interest_{n}({row.folio})"))
    items = penalty_items(tx, name, ended.contract)
    billed = given("billed", total(each.total for each in items if each.kind == INTEREST))
    return (to_centavos(added(parts)) - billed).named("interest")


def _guarantee_has_lapsed(tx: Tx, context: Context, ended: Ended) -> bool:
    """A call stays open until the next valuation, so what is held is looked at again."""
    if not missed_call(tx, ended.portfolio, ended.contract, context.today):
        return False
    try:
        valuer = Valuer(tx, context, read_portfolio(tx, ended.portfolio), context.today)
        valuer.check_covered(ended.contract)
    except RefusedError as error:
        return not isinstance(error, MissingInputsError)
    return False


def _due(context: Context, day: date | None = None) -> date:
    return context.calendar.add(day or context.today, context.rules.deadlines.party_pays)


def _bill(
    tx: Tx,
    context: Context,
    ended: Debtor,
    kind: str,
    workings: Figure,
    amount: Decimal,
    due_on: date,
) -> None:
    if amount <= 0:
        return
    name, number = ended.portfolio, next_number(tx, "penalty_item", ended.portfolio)
    folio, party = f"{PREFIX}{number}", ended.party
    item = OpenItem(folio, None, party, "receivable", due_on, amount, amount)
    item = replace(item, contract=ended.contract, for_reserve=True)
    open_other_item(tx, context, name, item, accounts.RESERVE, _DESCRIPTIONS[kind])
    tx.insert(
        "penalty_item",
        portfolio=name,
        folio=folio,
        number=number,
        contract=ended.contract,
        kind=kind,
        steps=as_json([astuple(step) for step in workings.steps]),
    )
    subject = say("{} of {}: pay {:,} by {}", folio, name, amount, due_on)
    key = f"penalty:{name}:{folio}"
    raise_notice(tx, context.today, key, subject, _DESCRIPTIONS[kind], party=party)
