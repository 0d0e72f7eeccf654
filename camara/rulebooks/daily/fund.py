"""The working-capital fund and the participants' standing, as people read them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial

from camara.context import Context
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.folios import MARKET
from camara.payments.earmarks import concept_of_deposit
from camara.payments.funds import funds
from camara.risk.collateral.instruments import instruments
from camara.risk.collateral.valuing import holdings_of
from camara.risk.defaults import defaults
from camara.risk.defaults.debts import debt_of, overdue
from camara.risk.overview import minimums
from camara.rulebooks.daily import escalation
from camara.rulebooks.daily.bad_debt import bad_debts
from camara.rulebooks.daily.batches import account_numbers
from camara.rulebooks.daily.participants import participants

DEBT_COLUMNS = "folio party declared_on amount price_per_mwh recovered charged to_charge surplus"


@dataclass(frozen=True, slots=True)
class Fund:
    fund_cash: Decimal
    # What it has paid for defaulters, who still owe it.
    fund_advanced: Decimal
    # What the payees lack and nothing has covered. Later weeks' receipts carry it meanwhile.
    uncovered: Decimal
    # Bad debts beyond what it had, which are carried in the same way.
    fund_deficit: Decimal
    to_charge: Decimal


@dataclass(frozen=True, slots=True)
class Participant:
    party: str
    contract: str
    reference: str
    guarantee: Decimal | None
    overdue: Decimal
    missed_payments: int
    measures: str
    margin_doubled_until: date | None
    restricted_until: date | None


def fund(tx: Tx, context: Context) -> Fund:
    advanced, uncovered = _advanced(tx), total(_uncovered(tx, context).values())
    own = funds(tx, MARKET, context.today).reserve
    to_charge = total(each.to_charge for each in bad_debts(tx))
    return Fund(max(ZERO, own), total(advanced.values()), uncovered, max(ZERO, -own), to_charge)


def standing(tx: Tx, context: Context, party: str | None = None) -> Iterator[Participant]:
    rules, today = context.rules.market_defaults, context.today
    missed, owed = escalation.missed_days(tx, today), overdue(tx, context, MARKET)
    held = _guarantees(tx, context)
    for number, key in participants(tx).items():
        if party in (None, key):
            found = escalation.measures(today, missed.get(key, []), rules)
            until = {measure: span.until for measure, span in found.items()}
            yield Participant(
                key,
                f"{number:03}",
                concept_of_deposit("guarantee", number),
                held.get(number, ZERO),
                total(item.open for item in owed.get(number, [])),
                len(escalation.counted_on(today, missed.get(key, []), rules)),
                "; ".join(found),
                until.get("doubled margin"),
                until.get("restriction"),
            )


@dataclass(frozen=True, slots=True)
class Restriction:
    party: str
    market_accounts: str
    measure: str
    since: date
    until: date


def restrictions(tx: Tx, context: Context) -> Iterator[Restriction]:
    """List the measures in force that the market's own systems must apply."""
    rules, today, accounts = context.rules.market_defaults, context.today, account_numbers(tx)
    for party, missed in escalation.missed_days(tx, today).items():
        own = " ".join(sorted(each for each in accounts if each.startswith(party)))
        for measure, span in escalation.measures(today, missed, rules).items():
            if measure not in ("notice", "publication"):
                yield Restriction(party, own, measure, span.since, span.until)


def tasks(tx: Tx, context: Context) -> Iterator[Task]:
    task = partial(Task, Do.MIND_FUND, due_on=context.today, portfolio=MARKET)
    cash = {e.contract: e.balance for e in instruments(tx, MARKET) if e.kind == "deposit"}
    beyond_cash = total(
        max(amount - cash.get(number, ZERO), ZERO)
        for number, amount in _uncovered(tx, context).items()
    )
    if (lacking := beyond_cash - funds(tx, MARKET, context.today).reserve) > 0:
        yield task(
            say("The working-capital fund cannot cover the defaults. Put money in it."),
            amount=lacking,
        )
    for party in escalation.under(tx, context, "restriction"):
        yield task(say("{} is restricted in the daily market.", party), yours=False)
    for party in escalation.under(tx, context, "termination proceedings"):
        yield task(
            say("The contract of {} is due for termination proceedings.", party), yours=False
        )


def _advanced(tx: Tx) -> dict[int, Decimal]:
    return {
        each.contract: total(part.owed for part in defaults.parts_of(tx, each))
        for each in defaults.open_defaults(tx, MARKET)
    }


def _uncovered(tx: Tx, context: Context) -> dict[int, Decimal]:
    """A debt counts from the day that it is overdue, declared a default or not."""
    advanced = _advanced(tx)
    return {
        number: max(debt_of(tx, MARKET, items).for_payees - advanced.get(number, ZERO), ZERO)
        for number, items in overdue(tx, context, MARKET).items()
    }


def _guarantees(tx: Tx, context: Context) -> dict[int, Decimal | None]:
    """In pesos, and unknown for a letter in dollars with no rate."""
    if not instruments(tx, MARKET):
        return {}
    return {
        int(each.contract): each.guarantee for each in minimums(holdings_of(tx, context, MARKET))
    }
