"""Who owes what in a portfolio, whose its cash is, and whether the house is neutral."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal

from camara.billing import accounts
from camara.billing.backdated import backdated_periods
from camara.billing.interest import accrued_interest
from camara.billing.open_items import open_items
from camara.billing.results import closes
from camara.context import Context
from camara.core.money import ZERO, rounded, total
from camara.db.database import Tx
from camara.ledger.balances import Balances, balances
from camara.ledger.entries import PESOS
from camara.payments.bank_lines import NO_PARTIES
from camara.payments.funds import Funds, funds
from camara.registry.contracts import find_portfolio
from camara.registry.parties import parties
from camara.risk.collateral.holders import holders
from camara.settlement.charges import CAPACITY, CELS, ENERGY, PRODUCT_PLACES

_COLLATERAL = (accounts.GUARANTEE, accounts.CONTRIBUTION, accounts.PLEDGED)


@dataclass(frozen=True, slots=True)
class PartyPosition:
    """A product is positive if the party delivered it, and negative if it received it."""

    party: str
    name: str
    owes: Decimal
    overdue: Decimal
    # Accrued and not yet billed, before IVA. Unknown while a TIIE that it needs is missing.
    interest: Decimal | None
    is_owed: Decimal
    held: Decimal
    in_transit: Decimal
    # Cash and papers in pesos, at face value. `camara risk minimums` has what they count for.
    collateral: Decimal
    paid_in: Decimal
    paid_out: Decimal
    mwh: Decimal
    mw: Decimal
    cels: Decimal


@dataclass(frozen=True, slots=True)
class Position:
    portfolio: str
    on: date
    closed_through: str | None
    parties: Sequence[PartyPosition]
    cash: Funds
    unexplained_debits: Decimal
    # The part of what the parties owe that is history, and is not collected unless released.
    backdated: Decimal
    # What the house is left with of each commodity, all zero when it is neutral.
    residues: Mapping[str, Decimal]

    @property
    def neutral(self) -> bool:
        return not any(self.residues.values())

    def as_shown(self) -> dict[str, object]:
        derived = {"shortfall": self.cash.shortfall, "neutral": self.neutral}
        return asdict(self) | {"cash": self.cash.parts} | derived


def position(tx: Tx, context: Context, portfolio: str) -> Position:
    today = context.today
    ledger, done = balances(tx, portfolio), closes(tx, portfolio)
    return Position(
        portfolio,
        today,
        closed_through=str(max(each.period for each in done)) if done else None,
        parties=_parties(tx, context, portfolio, ledger),
        cash=funds(tx, portfolio, today),
        unexplained_debits=ledger.of(accounts.UNEXPLAINED),
        backdated=total(each.to_collect for each in backdated_periods(tx, portfolio)),
        residues=residues(ledger),
    )


def residues(ledger: Balances) -> dict[str, Decimal]:
    """Pesos must clear by charge, or by day, so that two errors cannot hide each other."""
    clearing = (accounts.CLEARING, accounts.MARKET_DAY, accounts.MARKET_DAY_IVA)
    pesos = total(abs(amount) for each in clearing for amount in ledger.under(each).values())
    return {PESOS: pesos} | {
        product: rounded(ledger.of(accounts.PRODUCTS, product), places)
        for product, places in PRODUCT_PLACES.items()
    }


def _parties(tx: Tx, context: Context, portfolio: str, ledger: Balances) -> list[PartyPosition]:
    contracts, names = (
        find_portfolio(tx, portfolio),
        {k: p.name for k, p in parties(tx, context.today).items()},
    )
    sums: dict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
    for item in open_items(tx, portfolio):
        if item.is_overdue(context.today):
            sums[item.party, "overdue"] += item.open
    for party, what, amount in tx.rows(_MOVED, portfolio=portfolio):
        sums[party, what] += amount
    keys = [each.party for each in holders(contracts)] if contracts else []
    keys += tx.column(
        "SELECT DISTINCT party FROM statement WHERE portfolio = :p ORDER BY 1", p=portfolio
    )
    keys += (
        name.rpartition(":")[2]
        for name in ledger.under(accounts.REFUND) | ledger.under(accounts.RECEIVABLE)
    )

    interest = accrued_interest(tx, context, portfolio)

    def of(key: str) -> PartyPosition:
        def credit(account: str, unit: str = PESOS) -> Decimal:
            balance = ledger.amounts.get((accounts.of(account, key), unit), ZERO)
            return rounded(-balance, PRODUCT_PLACES.get(unit, 2))

        return PartyPosition(
            party=key,
            name=NO_PARTIES.get(key) or names[key],
            owes=-credit(accounts.RECEIVABLE),
            overdue=sums[key, "overdue"],
            interest=interest.get(key, ZERO),
            is_owed=credit(accounts.PAYABLE) + credit(accounts.REFUND),
            held=credit(accounts.HELD),
            in_transit=sums[key, "in_transit"],
            collateral=total(map(credit, _COLLATERAL)),
            paid_in=sums[key, "paid_in"],
            paid_out=sums[key, "paid_out"],
            mwh=credit(accounts.DELIVERED, ENERGY),
            mw=credit(accounts.DELIVERED, CAPACITY),
            cels=credit(accounts.DELIVERED, CELS),
        )

    return [of(key) for key in dict.fromkeys(keys)]


_MOVED = """
SELECT party, CASE status WHEN 'settled' THEN 'paid_out' ELSE 'in_transit' END, sum(amount)
FROM payment_order WHERE portfolio = :portfolio AND status IN ('sent', 'accepted', 'settled')
GROUP BY 1, 2
UNION ALL
SELECT party, 'paid_in', sum(amount) FROM application JOIN open_item USING (portfolio, folio)
WHERE portfolio = :portfolio AND kind = 'receipt' GROUP BY 1
UNION ALL
SELECT party, 'paid_in', sum(total) FROM open_item i
WHERE portfolio = :portfolio AND side = 'refund' AND folio LIKE 'DEVOLUCION%' AND NOT EXISTS (
    SELECT FROM application a
    WHERE (a.portfolio, a.folio, kind) = (i.portfolio, i.folio, 'reversal')
) GROUP BY 1
"""
