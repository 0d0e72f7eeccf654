"""Charging bad debts to the purchases of physical energy (Billing Manual 5.4.2(d) and (e)).

Whoever changes a debt or a levy has locked the market's ledger.
"""

from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal

from camara.billing.open_items import spread
from camara.config.rules import Rules
from camara.context import Context
from camara.core.calendar import DAY, Span
from camara.core.money import rounded, split, total
from camara.db.database import Tx, as_json
from camara.registry.versions import as_of, current_version
from camara.settlement.charges import ENERGY, Charge, iva_on
from camara.settlement.closes import Close
from camara.settlement.figures import Figure, given, least, to_centavos

PREFIX, SECTION = "INCOBRABLE-", "Billing Manual 5.4.2(d)"


@dataclass(frozen=True, slots=True)
class BadDebt:
    folio: str
    party: str
    declared_on: date
    amount: Decimal
    number: int
    # All that was to be charged once it was declared, which set the price.
    balance: Decimal
    price_per_mwh: Decimal
    recovered: Decimal
    charged: Decimal
    to_charge: Decimal
    surplus: Decimal


_DEBTS = f"""
SELECT '{PREFIX}' || number AS folio, party, declared_on, amount, number, balance,
       price AS price_per_mwh, recovered, charged,
       greatest(amount - recovered - charged, 0.00) AS to_charge,
       greatest(recovered + charged - amount, 0.00) AS surplus
FROM bad_debt WHERE declared_on <= :on ORDER BY number
"""
_LEVY = """
SELECT accounts, outstanding, balance, purchases_mwh
FROM bad_debt_levy JOIN bad_debt ON number = debt WHERE close = :close
"""

_ANY_ROUND = 9


def bad_debts(tx: Tx, on: date = date.max) -> Sequence[BadDebt]:
    """Return the debts declared by that day, oldest first."""
    return tx.all(BadDebt, _DEBTS, on=on)


def declare(tx: Tx, context: Context, default: int, party: str, amount: Decimal) -> BadDebt:
    """Each new debt sets the price anew, for all that is still to be charged."""
    earlier, today, version = bad_debts(tx), context.today, current_version(tx)
    year = Span(today - DAY * context.rules.market_defaults.purchases_days, today)
    purchases_mwh = total(_purchases(tx, context.rules, year, version, _ANY_ROUND).values())
    balance = amount + total(each.to_charge for each in earlier)
    price = _price(balance, purchases_mwh, context.rules)
    tx.insert(
        "bad_debt",
        number=len(earlier) + 1,
        default_number=default,
        party=party,
        declared_on=today,
        amount=amount,
        balance=balance,
        purchases_mwh=purchases_mwh,
        price=rounded(price.value, 6),
        steps=as_json([astuple(step) for step in price.steps]),
        input_version=version,
    )
    return bad_debts(tx)[-1]


def note_recovered(tx: Tx, default: int, amount: Decimal) -> None:
    """What the defaulter pays to the fund after all is no longer charged to the others."""
    sql = "UPDATE bad_debt SET recovered = recovered + :amount WHERE default_number = :default"
    tx.run(sql, amount=amount, default=default)


def bad_debt_charges(
    tx: Tx, context: Context, close: Close, accounts: Collection[str]
) -> dict[str, Charge]:
    """Each account's charge on a close, which is recorded as charged."""
    debts = bad_debts(tx, close.period.day)
    outstanding = total(each.to_charge for each in debts)
    if not outstanding or tx.row(_LEVY, close=close.number):
        return billed_bad_debt(tx, context, close)
    tx.insert(
        "bad_debt_levy",
        close=close.number,
        debt=debts[-1].number,
        outstanding=outstanding,
        accounts=sorted(accounts),
    )
    charges = billed_bad_debt(tx, context, close)
    levied = -total(each.amount for each in charges.values())
    for folio, part in spread(levied, ((each.folio, each.to_charge) for each in debts)).items():
        sql = "UPDATE bad_debt SET charged = charged + :part WHERE number = :number"
        tx.run(sql, part=part, number=int(folio.removeprefix(PREFIX)))
    return charges


def billed_bad_debt(tx: Tx, context: Context, close: Close) -> dict[str, Charge]:
    """The same charges again, from what the close recorded. It stores nothing."""
    levy, rules, day = tx.row(_LEVY, close=close.number), context.rules, close.period.day
    if levy is None:
        return {}
    bought = _purchases(tx, rules, Span(day, day + DAY), close.input_version, last_round=0)
    price = _price(levy.balance, levy.purchases_mwh, rules)
    amounts = {
        account: to_centavos(price * given("purchases_mwh", bought[account])).named("at_the_price")
        for account in levy.accounts
        if account in bought
    }
    charges = {
        account: _charge(rules, amount, bought[account])
        for account, amount in _within(levy.outstanding, amounts).items()
    }
    return {account: each for account, each in charges.items() if each.amount}


def _price(balance: Decimal, purchases_mwh: Decimal, rules: Rules) -> Figure:
    most = given("most_per_mwh", rules.market_defaults.most_pesos_per_mwh)
    if not purchases_mwh:
        return most.named("price")
    even = given("bad_debts", balance) / given("last_years_mwh", purchases_mwh)
    return least(even, most).named("price")


def _within(outstanding: Decimal, amounts: dict[str, Figure]) -> dict[str, Figure]:
    """The last day shares what is left, so that not a centavo more is charged."""
    if sum(each.value for each in amounts.values()) <= outstanding:
        return amounts
    shares = split(outstanding, {account: each.value for account, each in amounts.items()})
    return {
        account: least(each, given("share_of_what_is_left", shares[account]))
        for account, each in amounts.items()
    }


def _charge(rules: Rules, amount: Figure, purchases_mwh: Decimal) -> Charge:
    listed, owed = rules.daily.bad_debt, (-amount).named("amount")
    pesos = rounded(owed.value)
    return Charge(
        "bad_debt",
        listed.code,
        listed.name,
        pesos,
        iva_on(pesos, rules),
        SECTION,
        owed.steps,
        purchases_mwh,
        ENERGY,
        against="fund",
    )


def _purchases(
    tx: Tx, rules: Rules, days: Span, version: int, last_round: int
) -> dict[str, Decimal]:
    """MWh by account. A line that pays the account gives energy back, down to none in a day."""
    rows = tx.rows(
        f"""
        SELECT account, sum(mwh) FROM (
            SELECT account, sum(abs(quantity) * CASE WHEN amount > 0 THEN -1 ELSE 1 END) AS mwh
            FROM (
                SELECT DISTINCT ON (account, operating_day, code) *
                FROM {as_of("daily_charges")} c WHERE operating_day >= :start
                AND operating_day < :end AND code = ANY(:codes) AND round <= :last_round
                ORDER BY account, operating_day, code, round DESC
            ) lines GROUP BY account, operating_day
        ) days WHERE mwh > 0 GROUP BY account
        """,
        start=days.start,
        end=days.end,
        codes=list(rules.market_defaults.purchase_codes),
        last_round=last_round,
        version=version,
    )
    return dict(map(tuple, rows))
