"""Fees for credit reports. Each is paid before it is invoiced, so its CFDI takes no complement."""

from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal

from camara.config.rules import Rules
from camara.core.calendar import Month
from camara.db.database import Tx, columns
from camara.integrations.cfdi import Concept, Invoice, Taxpayer
from camara.integrations.cfdi.values import Tax
from camara.ledger.kinds import Kind

FEE_PREFIX = "ESTUDIO-"
# The fees whose match with a bank line has not been undone.
FEES_PAID = f"""(
    SELECT f.*, e.seq, e.effective_on FROM study_fee f
    JOIN journal_entry e ON (e.portfolio, e.idempotency_key) = (f.portfolio, f.entry_key)
    WHERE NOT EXISTS (
        SELECT FROM journal_entry r
        WHERE r.portfolio = f.portfolio
        AND r.idempotency_key = {Kind.REVERSAL.key_sql("f.entry_key")}
    )
)"""


@dataclass(frozen=True, slots=True)
class StudyFee:
    portfolio: str
    folio: str
    request: int
    party: str
    amount: Decimal
    iva: Decimal
    iva_rate: Decimal

    def invoice(self, rules: Rules, house: Taxpayer, party: Taxpayer, at: datetime) -> Invoice:
        keys = rules.filings.credit.product_key, rules.invoicing.unit_key
        text = "Cuota de estudio de calidad crediticia"
        concept = Concept(self.folio, text, self.amount, self.iva, self.iva_rate, *keys)
        return Invoice(self.folio, "F", house, party, at, (concept,), {}, is_paid=True)


def add_fee(tx: Tx, portfolio: str, entry_key: str, request: int, party: str, tax: Tax) -> None:
    """A fee that is confirmed again, after an undo, gets another folio."""
    earlier = tx.value("SELECT count(*) FROM study_fee WHERE request = :n", n=request)
    folio = f"{FEE_PREFIX}{request}" + f"-{earlier + 1}" * bool(earlier)
    fee = StudyFee(portfolio, folio, request, party, tax.base, tax.iva, tax.rate)
    tx.insert("study_fee", entry_key=entry_key, **asdict(fee))


def fee_named(tx: Tx, folio: str) -> StudyFee | None:
    return tx.first(
        StudyFee, f"SELECT {columns(StudyFee)} FROM study_fee WHERE folio = :f", f=folio
    )


def fee_paid_for(tx: Tx, request: int) -> StudyFee | None:
    sql = f"SELECT {columns(StudyFee)} FROM {FEES_PAID} paid WHERE request = :n"
    return tx.first(StudyFee, sql, n=request)


def iva_on_fees(tx: Tx, month: Month, portfolio: str | None) -> Decimal:
    """Return the IVA that a month collected, less that of the matches that it undid."""
    return Decimal(
        tx.value(
            f"""
            SELECT coalesce(sum(CASE idempotency_key WHEN entry_key THEN iva ELSE -iva END), 0)
            FROM study_fee f JOIN journal_entry e ON e.portfolio = f.portfolio
                AND idempotency_key IN (entry_key, {Kind.REVERSAL.key_sql("entry_key")})
            WHERE f.portfolio = coalesce(:portfolio, f.portfolio)
            AND effective_on BETWEEN :first AND :last
            """,
            portfolio=portfolio,
            first=month.first_day,
            last=month.last_day,
        )
    )
