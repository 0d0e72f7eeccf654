"""The house's CFDIs, queued from what has been issued and collected. Nothing here needs a PAC."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from camara.access.actions import record
from camara.billing.open_items import RELEASED
from camara.context import Context
from camara.core.errors import NotFoundError
from camara.db.database import Tx, columns, matching
from camara.db.wording import keep_wording
from camara.invoicing.documents import FiscalDocument
from camara.invoicing.study_fees import FEES_PAID
from camara.ledger.journal import lock_ledger
from camara.ledger.kinds import Kind, reversed_key_sql


class Progress(StrEnum):
    """How far a cancellation has come. The last two wait for a person."""

    TO_SEND = "to send"
    TOO_EARLY = "too early"
    REQUESTED = "requested"
    REJECTED = "rejected"
    HELD = "held"


@dataclass(frozen=True, slots=True)
class IssuedCfdi:
    """That of a document has its `close`, and a complement has the `entry_key` of its payment."""

    portfolio: str
    number: int
    folio: str
    party: str
    close: int | None
    entry_key: str | None
    state: str
    note: str
    attempts: int
    uuid: str | None
    # The hashes of its XML as it was sealed, and as it was stamped.
    sealed: str | None
    xml: str | None
    cancellation: str | None
    requests: int
    not_before: datetime | None


@dataclass(frozen=True, slots=True)
class Unstamped:
    is_complement: bool
    # The day of its document, or of its payment.
    since: date
    amount: Decimal


_ISSUED = f"SELECT {columns(IssuedCfdi)} FROM cfdi_issued c"

# The payments that the house must issue a complement for: those of its invoices and debit notes.
COLLECTED = """
(SELECT a.*, e.seq, i.party FROM payment_made a
 JOIN open_item i USING (portfolio, folio)
 JOIN document d ON (d.portfolio, d.fuf) = (a.portfolio, a.folio) AND d.by_house AND d.kind <> 'C'
 JOIN journal_entry e ON (e.portfolio, e.idempotency_key) = (a.portfolio, a.entry_key)
 WHERE a.portfolio = :portfolio AND i.awaits IS DISTINCT FROM 'release'
 AND NOT EXISTS (
     SELECT FROM history_balance b LEFT JOIN cfdi_issued own USING (portfolio, folio)
     WHERE (b.portfolio, b.folio) = (a.portfolio, a.folio) AND own.uuid IS NULL
 ))
"""

# How many earlier payments of the documents that `{0}` pays have been reversed. Each reversal
# changes the instalments and balances after it, so the complements that gave them are replaced.
_REVERSALS = f"""(
    SELECT count(*) FROM application mine
    JOIN application undone USING (portfolio, folio)
    JOIN journal_entry first ON first.portfolio = mine.portfolio
        AND first.idempotency_key = {reversed_key_sql("undone.entry_key")}
    JOIN journal_entry own
        ON (own.portfolio, own.idempotency_key) = (mine.portfolio, mine.entry_key)
    WHERE (mine.portfolio, mine.entry_key) = ({{0}}.portfolio, {{0}}.entry_key)
    AND {Kind.REVERSAL.is_of_sql("undone.entry_key")}
    AND {Kind.MATCH.is_of_sql("first.idempotency_key")} AND first.seq < own.seq
)"""

# Whether the row `c` of `cfdi_issued` stands for something that has since been undone.
IS_OBSOLETE = f"""
CASE WHEN c.close IS NULL THEN c.reversals <> {_REVERSALS.format("c")} OR EXISTS (
    SELECT FROM journal_entry
    WHERE portfolio = c.portfolio AND idempotency_key = {Kind.REVERSAL.key_sql("c.entry_key")}
) ELSE NOT EXISTS (
    SELECT FROM document d WHERE (d.portfolio, d.fuf, d.close) = (c.portfolio, c.folio, c.close)
) END
"""

_LAST_NUMBER = "(SELECT coalesce(max(number), 0) FROM cfdi_issued WHERE portfolio = :portfolio)"


def queue(tx: Tx, portfolio: str) -> None:
    """Numbers put each CFDI after those that it must name."""
    lock_ledger(tx, portfolio)
    tx.run(
        f"""
        INSERT INTO cfdi_issued (portfolio, number, folio, party, close)
        SELECT portfolio, {_LAST_NUMBER} + row_number() OVER (ORDER BY close, fuf),
               fuf, party, close
        FROM document d JOIN statement s USING (portfolio, fuec, close)
        WHERE portfolio = :portfolio AND by_house AND {RELEASED} AND NOT EXISTS (
            SELECT FROM cfdi_issued c
            WHERE (c.portfolio, c.folio, c.close) = (d.portfolio, d.fuf, d.close)
        )
        """,
        portfolio=portfolio,
    )
    tx.run(
        f"""
        INSERT INTO cfdi_issued (portfolio, number, folio, party, entry_key, reversals)
        SELECT :portfolio, number, 'P' || translate(:portfolio, '-/', '') || '-' || number,
               party, entry_key, reversals
        FROM (
            SELECT party, entry_key, reversals,
                   {_LAST_NUMBER} + row_number() OVER (ORDER BY seq, party) AS number
            FROM (SELECT *, {_REVERSALS.format("p")} AS reversals FROM {COLLECTED} p) paid
            WHERE NOT EXISTS (
                SELECT FROM cfdi_issued c WHERE (c.portfolio, c.entry_key, c.party, c.reversals)
                    = (paid.portfolio, paid.entry_key, paid.party, paid.reversals)
            ) GROUP BY seq, party, entry_key, reversals
        ) new
        """,
        portfolio=portfolio,
    )
    tx.run(
        f"""
        INSERT INTO cfdi_issued (portfolio, number, folio, party, entry_key)
        SELECT portfolio, {_LAST_NUMBER} + row_number() OVER (ORDER BY seq), folio, party, entry_key
        FROM {FEES_PAID} paid WHERE portfolio = :portfolio AND NOT EXISTS (
            SELECT FROM cfdi_issued c WHERE (c.portfolio, c.folio) = (paid.portfolio, paid.folio)
        )
        """,
        portfolio=portfolio,
    )
    # One that is sealed may have been stamped, so it must be stamped and then cancelled. So may
    # one that was refused only after an attempt in doubt, which waits for a person.
    tx.run(
        "UPDATE cfdi_issued c SET state = 'dropped' WHERE portfolio = :portfolio "
        f"AND state IN ('queued', 'refused') AND attempts <= 1 AND {IS_OBSOLETE}",
        portfolio=portfolio,
    )


def add_stamped(tx: Tx, document: FiscalDocument, uuid: str, xml: str, pdf: str | None) -> None:
    """Record a document's CFDI that was stamped by other means. The ledger is locked."""
    number = 1 + tx.value(f"SELECT {_LAST_NUMBER}", portfolio=document.portfolio)
    named = {"portfolio": document.portfolio, "folio": document.fuf, "party": document.party}
    files = {"uuid": uuid, "xml": xml, "pdf": pdf}
    tx.insert("cfdi_issued", number=number, close=document.close, state="stamped", **named, **files)


def issued(
    tx: Tx,
    portfolio: str,
    *,
    state: list[str] | None = None,
    folio: str | None = None,
    number: int | None = None,
    entry_key: list[str] | None = None,
    only_obsolete: bool = False,
) -> list[IssuedCfdi]:
    chosen = {"state": state, "folio": folio, "number": number, "entry_key": entry_key}
    where = matching(portfolio=portfolio, **chosen) + f" AND {IS_OBSOLETE}" * only_obsolete
    return tx.all(
        IssuedCfdi, f"{_ISSUED} WHERE {where} ORDER BY number", portfolio=portfolio, **chosen
    )


def unstamped(tx: Tx, portfolio: str) -> list[Unstamped]:
    """List what the next stamping would stamp, queued yet or not, the oldest first."""
    waits = "coalesce(c.state, 'queued') IN ('queued', 'sealed')"
    return tx.all(
        Unstamped,
        f"""
        SELECT false AS is_complement, issued_on AS since, abs(d.amount + d.iva) AS amount
        FROM document d JOIN statement s USING (portfolio, fuec, close)
        LEFT JOIN cfdi_issued c ON (c.portfolio, c.folio, c.close) = (d.portfolio, d.fuf, d.close)
        WHERE d.portfolio = :portfolio AND by_house AND {RELEASED} AND {waits}
        UNION ALL
        SELECT false, effective_on, amount + iva
        FROM {FEES_PAID} paid LEFT JOIN cfdi_issued c USING (portfolio, folio)
        WHERE portfolio = :portfolio AND {waits}
        UNION ALL
        SELECT true, min(paid_on), sum(amount)
        FROM (SELECT *, {_REVERSALS.format("p")} AS reversals FROM {COLLECTED} p) paid
        LEFT JOIN cfdi_issued c USING (portfolio, entry_key, party, reversals)
        WHERE {waits} GROUP BY entry_key, party ORDER BY since
        """,
        portfolio=portfolio,
    )


def with_uuid(tx: Tx, uuid: str) -> IssuedCfdi | None:
    return tx.first(IssuedCfdi, f"{_ISSUED} WHERE uuid = :uuid", uuid=uuid)


def reread(tx: Tx, row: IssuedCfdi) -> IssuedCfdi:
    return issued(tx, row.portfolio, number=row.number)[0]


def move(tx: Tx, row: IssuedCfdi, state: str, **changes: object) -> bool:
    """Change a row unless another process has. Returns whether it did."""
    keep_wording(tx, changes.get("note"))
    columns = "".join(f", {name} = :{name}" for name in changes)
    return bool(
        tx.run(
            f"UPDATE cfdi_issued SET state = :state{columns} WHERE (portfolio, number, state) = "
            "(:portfolio, :number, :before) AND sealed IS NOT DISTINCT FROM :as_sealed",
            state=state,
            portfolio=row.portfolio,
            number=row.number,
            before=row.state,
            as_sealed=row.sealed,
            **changes,
        )
    )


def retry(tx: Tx, context: Context, portfolio: str, folio: str) -> None:
    """Have a refused CFDI sealed anew, or a cancellation that stands still asked for again."""
    rows = issued(tx, portfolio, folio=folio)
    if not rows:
        raise NotFoundError("The house has queued no CFDI {!r} in {}.", folio, portfolio)
    for row in rows:
        if row.state == "refused":
            move(tx, row, "queued", sealed=None, attempts=0, note="")
        elif row.state == "cancelling":
            move(tx, row, "cancelling", cancellation=Progress.TO_SEND.value, not_before=None)
    record(tx, context.actor, "retry CFDI", portfolio, folio=folio)
