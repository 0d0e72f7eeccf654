"""Whose money is in a portfolio's trust account, and so how much of it a run may spend."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.billing import accounts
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
    def for_payees(self) -> Decimal:
        """The cash collected for products. The operator's costs take nothing from it."""
        others = self.in_transit + self.suspense + self.refunds + self.held + self._reserved
        return max(self.bank - others - self.collateral - self.operator, ZERO)

    @property
    def for_refunds(self) -> Decimal:
        """A set-off can give a refund with no cash behind it, which must not take collateral."""
        others = self.in_transit + self.suspense + self._reserved + self.operator
        return self.bank - others - self.collateral if self.collateral else self.refunds

    @property
    def _reserved(self) -> Decimal:
        """A fund that has lost more than it had gives the payees no claim on others' cash."""
        return max(self.reserve, ZERO)

    def operator_must_deposit(self, for_payees: Decimal) -> Decimal:
        """What the operator has to put in before that much can really be paid."""
        owed = max(-self.operator, ZERO)
        return max(min(owed, for_payees + owed - self.for_payees), ZERO)


def funds(tx: Tx, portfolio: str, today: date) -> Funds:
    ledger = balances(tx, portfolio)
    of_reserve, of_both = uncollected(tx, portfolio)
    return Funds(
        bank=ledger.of(accounts.BANK),
        in_transit=-ledger.of(accounts.IN_TRANSIT),
        suspense=-ledger.of(accounts.SUSPENSE),
        refunds=-ledger.of(accounts.REFUND),
        held=_held_cash(tx, portfolio, today),
        collateral=-total(map(ledger.of, accounts.COLLATERAL)),
        reserve=-ledger.of(accounts.RESERVE) - of_reserve,
        operator=-ledger.of(accounts.OPERATOR) - (of_both - of_reserve),
    )


def _held_cash(tx: Tx, portfolio: str, today: date) -> Decimal:
    """A held balance takes no cash until the buyers' payments of its own period fall due."""
    return ZERO + Decimal(
        tx.value(
            """
            SELECT coalesce(sum(greatest(held - coalesce(early, 0), 0)), 0) FROM (
                SELECT sum(held) AS held,
                       sum(open) FILTER (WHERE side = 'receivable' AND i.due_on >= :today) AS early
                FROM open_item i JOIN statement USING (portfolio, fuec)
                WHERE portfolio = :portfolio AND open > 0 GROUP BY period
            ) periods
            """,
            portfolio=portfolio,
            today=today,
        )
    )


def uncollected(tx: Tx, portfolio: str, folios: list[str] | None = None) -> tuple[Decimal, Decimal]:
    """What is still owed to the reserve fund, and that together with the operator's fee.

    These are the last parts of a statement to count as paid, so that sellers come before them.
    """
    [(of_reserve, of_both)] = tx.rows(
        """
        SELECT coalesce(sum(least(open, reserve, own)), 0), coalesce(sum(least(open, own)), 0)
        FROM (
            SELECT fuec, for_reserve, sum(open) AS open FROM open_item
            WHERE portfolio = :portfolio AND open > 0 AND side = 'receivable'
            AND coalesce(folio = ANY(:folios), true) GROUP BY 1, 2
        ) owed, LATERAL (
            SELECT greatest(-sum(l.amount + l.iva),
                            owed.open * CAST(for_reserve AS int)) AS own,
                   greatest(-sum(l.amount) FILTER (WHERE against <> 'operator'),
                            owed.open * CAST(for_reserve AS int)) AS reserve
            FROM document d JOIN statement_line l USING (portfolio, fuf, close)
            WHERE portfolio = :portfolio AND d.fuec = owed.fuec
            AND against NOT IN ('parties', 'market')
        ) parts
        """,
        portfolio=portfolio,
        folios=folios,
    )
    return ZERO + of_reserve, ZERO + of_both
