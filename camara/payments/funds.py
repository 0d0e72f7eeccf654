"""Whose money is in a portfolio's trust account, and so how much of it a run may spend."""

from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal

from camara.billing import accounts
from camara.billing.open_items import PAID_IN_HISTORY, PAID_LATE_IN_HISTORY, PAST_DUE
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.ledger.balances import balances


@dataclass(frozen=True, slots=True)
class Funds:
    bank: Decimal
    in_transit: Decimal
    suspense: Decimal
    refunds: Decimal
    held: Decimal
    # The parties' guarantees and contributions, with the interest on them.
    collateral: Decimal
    reserve: Decimal
    # Below zero when the IVA's rounding and the bank's fees have passed what the operator has.
    operator: Decimal

    @property
    def collected(self) -> Decimal:
        """The bank's balance less every other owner's part. The operator's costs take none."""
        others = self.in_transit + self.suspense + self.refunds + self.held + self.collateral
        return self.bank - others - self.reserve - self.operator

    @property
    def for_payees(self) -> Decimal:
        """What a run may spend on documents."""
        return max(self._of_payees, ZERO)

    @property
    def shortfall(self) -> Decimal:
        """How much of other owners' cash has gone to the payees, or been taken by the bank."""
        return max(-self._of_payees, ZERO)

    @property
    def operator_must_deposit(self) -> Decimal:
        return max(-self.operator, ZERO)

    @property
    def parts(self) -> dict[str, Decimal]:
        """The bank's balance, and the parts that always sum to it."""
        return asdict(self) | {"for_payees": self.collected}

    def told_short(self, portfolio: str) -> str:
        return say(
            "The account of {} is {:,} short of what it holds for others. Nothing is paid until "
            "that is collected, or drawn from the safety net.",
            portfolio,
            self.shortfall,
        )

    @property
    def _of_payees(self) -> Decimal:
        """A fund that has lost more than it had gives the payees no claim on others' cash."""
        return self.collected + min(self.reserve, ZERO)


def funds(tx: Tx, portfolio: str, today: date) -> Funds:
    ledger = balances(tx, portfolio)
    of_reserve, of_both = uncollected(tx, portfolio)
    held, held_unpaid = _held_cash(tx, portfolio, today)
    found = Funds(
        bank=ledger.of(accounts.BANK),
        in_transit=-ledger.of(accounts.IN_TRANSIT),
        suspense=-ledger.of(accounts.SUSPENSE),
        refunds=-ledger.of(accounts.REFUND),
        held=held,
        collateral=-total(map(ledger.of, accounts.COLLATERAL)),
        reserve=-ledger.of(accounts.RESERVE) - of_reserve,
        operator=-ledger.of(accounts.OPERATOR) - (of_both - of_reserve),
    )
    if not found.shortfall:
        return found
    # What is an owner's, and has never come in as cash, is still to be collected. It is not gone.
    reserve_set_off, both_set_off = _set_off(tx, portfolio)
    rounding = max(-ledger.of(accounts.OPERATOR_ROUNDING), _rounding_to_come(tx, portfolio))
    for owner, never_came in (
        ("operator", both_set_off - reserve_set_off + rounding),
        ("reserve", reserve_set_off),
        ("held", held_unpaid),
    ):
        own = getattr(found, owner)
        found = replace(found, **{owner: own - min(never_came, found.shortfall, max(own, ZERO))})
    return found


def _set_off(tx: Tx, portfolio: str) -> tuple[Decimal, Decimal]:
    """Return the interest, and that with the fees, that were set off in periods still owed."""
    [(of_reserve, of_both)] = tx.rows(
        """
        SELECT coalesce(sum(greatest(reserve - rest, 0)), 0),
               coalesce(sum(greatest(own - rest, 0)), 0)
        FROM statement s, LATERAL (
            SELECT -sum(l.amount + l.iva) AS own,
                   -sum(l.amount) FILTER (WHERE against <> 'operator') AS reserve
            FROM document d JOIN statement_line l USING (portfolio, fuf, close)
            WHERE (portfolio, d.fuec) = (s.portfolio, s.fuec)
            AND against NOT IN ('parties', 'market')
        ) parts, LATERAL (
            SELECT coalesce(sum(total - coalesce((
                SELECT sum(amount) FROM application a
                WHERE (a.portfolio, a.folio, kind) = (i.portfolio, i.folio, 'set-off')
            ), 0)), 0) AS rest
            FROM open_item i WHERE (i.portfolio, i.fuec, side) = (s.portfolio, s.fuec, 'receivable')
        ) not_set_off
        WHERE s.portfolio = :portfolio AND period IN (
            SELECT period FROM open_item JOIN statement USING (portfolio, fuec)
            WHERE portfolio = :portfolio AND open > 0 AND side = 'receivable'
        )
        """,
        portfolio=portfolio,
    )
    return ZERO + of_reserve, ZERO + of_both


def _rounding_to_come(tx: Tx, portfolio: str) -> Decimal:
    """Return the centavos of IVA that the periods still owed give the operator."""
    gained: Decimal = tx.value(
        """
        SELECT coalesce(sum(gained), 0) FROM (
            SELECT greatest(-sum(l.iva), 0) AS gained
            FROM statement s JOIN statement_line l USING (portfolio, fuec, close)
            WHERE portfolio = :portfolio AND against = 'parties' AND s.period IN (
                SELECT period FROM open_item JOIN statement USING (portfolio, fuec)
                WHERE portfolio = :portfolio AND open > 0 AND side = 'receivable'
            ) GROUP BY s.period
        ) periods
        """,
        portfolio=portfolio,
    )
    return ZERO + gained


def _held_cash(tx: Tx, portfolio: str, today: date) -> tuple[Decimal, Decimal]:
    """Return the cash that held balances take, and the part that their periods never collected.

    A held balance takes no cash until the buyers' payments of its own period fall due.
    """
    [(held, never_collected)] = tx.rows(
        f"""
        SELECT coalesce(sum(held), 0), coalesce(sum(greatest(held - collected, 0)) FILTER (
            WHERE period IS NOT NULL
        ), 0) FROM (
            SELECT period, greatest(sum(held) - coalesce(sum(open) FILTER (
                WHERE side = 'receivable' AND NOT ({PAST_DUE})
            ), 0), 0) AS held
            FROM open_item LEFT JOIN (SELECT portfolio, fuec, period FROM statement) s
                USING (portfolio, fuec)
            WHERE portfolio = :portfolio AND open > 0 GROUP BY period HAVING sum(held) > 0
        ) periods, LATERAL (
            SELECT coalesce(sum(m.amount), 0) AS collected FROM statement s
            JOIN open_item USING (portfolio, fuec) JOIN (
                SELECT portfolio, folio, kind, amount FROM payment_made
                UNION ALL SELECT portfolio, folio, kind, amount FROM application
                WHERE kind IN ('{PAID_IN_HISTORY}', '{PAID_LATE_IN_HISTORY}')
            ) m USING (portfolio, folio)
            WHERE portfolio = :portfolio AND s.period = periods.period AND side = 'receivable'
            AND kind <> 'set-off'
        ) paid
        """,
        portfolio=portfolio,
        today=today,
    )
    return ZERO + held, ZERO + never_collected


def uncollected(tx: Tx, portfolio: str, folios: list[str] | None = None) -> tuple[Decimal, Decimal]:
    """What is still owed to the reserve fund, and that together with the operator's fee.

    These are the last parts of a statement to count as paid, so that sellers come before them.
    """
    return _uncollected(tx, portfolio, folios)[:2]


def owed_to_operator(tx: Tx, portfolio: str) -> tuple[Decimal, Decimal]:
    """Return the fee that the operator has yet to collect, and the IVA."""
    of_reserve, of_both, iva = _uncollected(tx, portfolio, None)
    return of_both - of_reserve - iva, iva


def _uncollected(
    tx: Tx, portfolio: str, folios: list[str] | None
) -> tuple[Decimal, Decimal, Decimal]:
    [(of_reserve, of_both, iva)] = tx.rows(
        """
        SELECT coalesce(sum(least(open, reserve, own)), 0), coalesce(sum(least(open, own)), 0),
               coalesce(sum(round(
                   (least(open, own) - least(open, reserve, own)) * iva / nullif(own - reserve, 0),
                   2
               )), 0)
        FROM (
            SELECT fuec, for_reserve, sum(open) AS open FROM open_item
            WHERE portfolio = :portfolio AND open > 0 AND side = 'receivable'
            AND coalesce(folio = ANY(:folios), true) GROUP BY 1, 2
        ) owed, LATERAL (
            SELECT greatest(-sum(l.amount + l.iva),
                            owed.open * CAST(for_reserve AS int)) AS own,
                   greatest(-sum(l.amount) FILTER (WHERE against <> 'operator'),
                            owed.open * CAST(for_reserve AS int)) AS reserve,
                   -sum(l.iva) AS iva
            FROM document d JOIN statement_line l USING (portfolio, fuf, close)
            WHERE portfolio = :portfolio AND d.fuec = owed.fuec
            AND against NOT IN ('parties', 'market')
        ) parts
        """,
        portfolio=portfolio,
        folios=folios,
    )
    return ZERO + of_reserve, ZERO + of_both, ZERO + iva
