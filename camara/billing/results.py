"""What each close calculated, kept for later periods to build on and to be compared with."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from camara.billing.calendars import keep_calendar
from camara.config.rules import Rules, rules_with
from camara.context import Context
from camara.core.calendar import Month
from camara.db.database import Tx, as_json
from camara.registry.rule_tables import keep_rules
from camara.settlement.charges import Outcome
from camara.settlement.closes import Close
from camara.settlement.editions import Edition
from camara.settlement.periods import Period
from camara.settlement.statements import Billed


def closes(tx: Tx, portfolio: str) -> list[Close]:
    rows = tx.rows(
        "SELECT close, period, issued_on, input_version, revision, edition, is_history "
        "FROM closed_period WHERE portfolio = :p ORDER BY close",
        p=portfolio,
    )
    return [
        Close(
            r.close,
            Period.parse(r.period),
            r.issued_on,
            r.input_version,
            r.revision,
            Edition(r.edition),
            r.is_history,
        )
        for r in rows
    ]


def record_close(
    tx: Tx, context: Context, portfolio: str, close: Close, start: Month | None = None
) -> None:
    """Store a close with its edition, and the calendar since `start` or else the first close."""
    first = tx.value(
        "SELECT period FROM closed_period WHERE (portfolio, close) = (:p, 1)", p=portfolio
    )
    start = start or (Period.parse(first) if first else close.period).last_month
    years = range(start.year - 1, close.issued_on.year + 2)
    tx.insert(
        "closed_period",
        portfolio=portfolio,
        close=close.number,
        period=str(close.period),
        revision=close.revision,
        issued_on=close.issued_on,
        input_version=close.input_version,
        closed_by=context.actor,
        edition=int(close.edition),
        is_history=close.is_history,
        calendar=keep_calendar(tx, context.calendar, years),
    )


@dataclass(frozen=True, slots=True)
class Results:
    """A portfolio's results as they stand at one close."""

    tx: Tx
    portfolio: str
    close: int

    def of(self, periods: Iterable[Period]) -> list[Outcome]:
        """The periods' outcomes as last calculated, without their charges and annexes."""
        rows = self.tx.rows(
            """
            SELECT contract, party, products, facts, withheld FROM contract_result r JOIN (
                SELECT portfolio, period, max(close) AS close FROM calculation
                WHERE portfolio = :portfolio AND period = ANY(:periods) AND close <= :close
                GROUP BY 1, 2
            ) last USING (portfolio, period, close) ORDER BY period, contract
            """,
            portfolio=self.portfolio,
            periods=[str(period) for period in periods],
            close=self.close,
        )
        return [
            Outcome(
                row.contract,
                row.party,
                charges=(),
                products={product: Decimal(text) for product, text in row.products.items()},
                facts=row.facts,
                withheld=row.withheld,
            )
            for row in rows
        ]

    def facts(self, periods: Iterable[Period]) -> defaultdict[int, list[Mapping[str, str]]]:
        by_contract = defaultdict(list)
        for outcome in self.of(periods):
            by_contract[outcome.contract].append(outcome.facts)
        return by_contract

    def first_period(self) -> Period:
        """The earliest month that was ever calculated."""
        query = "SELECT min(period) FROM calculation WHERE portfolio = :p AND length(period) > 4"
        return Period.parse(self.tx.value(query, p=self.portfolio))

    def rules_for(self, period: Period, current: Rules) -> Rules:
        """Return the tables that the period was first calculated with, or else the current ones."""
        content = self.tx.value(
            "SELECT content FROM calculation JOIN rule_table ON digest = rules "
            "WHERE portfolio = :portfolio AND period = :period ORDER BY close LIMIT 1",
            portfolio=self.portfolio,
            period=str(period),
        )
        return current.on(period.last_day) if content is None else rules_with(content)

    def calculated_since(self, close: int) -> set[Period]:
        query = "SELECT period FROM calculation WHERE portfolio = :p AND close > :close"
        return set(map(Period.parse, self.tx.column(query, p=self.portfolio, close=close)))

    def billed(self, period: Period) -> defaultdict[int, dict[str, Billed]]:
        """By contract and code."""
        rows = self.tx.rows(
            """
            SELECT contract, code, max(version), sum(amount), sum(iva),
                   (array_agg(amount > 0 ORDER BY version))[1]
            FROM statement_line
            WHERE portfolio = :portfolio AND period = :period AND close <= :close GROUP BY 1, 2
            """,
            close=self.close,
            portfolio=self.portfolio,
            period=str(period),
        )
        found: defaultdict[int, dict[str, Billed]] = defaultdict(dict)
        for contract, code, *billed in rows:
            found[contract][code] = Billed(*billed)
        return found

    def as_issued(self, period: Period) -> dict[tuple[int, str], tuple[Decimal, Decimal]]:
        """Sum each line's versions by contract and code, as they stood once this close was out."""
        rows = self.tx.rows(
            """
            SELECT contract, code, sum(amount), sum(iva) FROM issued_line l
            LEFT JOIN cancellation c USING (portfolio, fuec, close)
            WHERE portfolio = :portfolio AND period = :period AND close <= :close
            AND coalesce(cancelled_in > :close, true) GROUP BY 1, 2 ORDER BY 1, 2
            """,
            portfolio=self.portfolio,
            period=str(period),
            close=self.close,
        )
        return {(contract, code): (amount, iva) for contract, code, amount, iva in rows}

    def record(self, period: Period, rules: Rules, outcomes: Sequence[Outcome]) -> None:
        key = {"portfolio": self.portfolio, "period": str(period), "close": self.close}
        self.tx.insert("calculation", rules=keep_rules(self.tx, rules), **key)
        rows = [
            key
            | {
                "contract": each.contract,
                "party": each.party,
                "products": as_json({unit: n for unit, n in each.products.items() if n}),
                "facts": as_json(each.facts),
                "withheld": each.withheld,
                "calculated": as_json(each.calculated),
            }
            for each in outcomes
        ]
        self.tx.insert_all("contract_result", rows)
