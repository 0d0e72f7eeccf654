"""Where each document stands with its CFDI, and which payment complements parties still owe."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from camara import archive
from camara.billing.open_items import IS_HISTORY, RELEASED
from camara.billing.party_views import portfolios_of
from camara.config.rules import Rules
from camara.context import Context
from camara.core.calendar import DAY, Month
from camara.core.errors import NotFoundError, UnavailableError
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Database, Tx, columns
from camara.integrations.cfdi import cfdi_pdf, read_cfdi
from camara.integrations.pac import SatStatus
from camara.invoicing.outbox import IS_OBSOLETE
from camara.notices import raise_notice

# Gives the SAT's word on a CFDI, from its UUID, its two RFCs and its total.
AskSat = Callable[[str, str, str, Decimal], SatStatus]

_STANDING = f"""
SELECT d.fuf AS folio, d.fuec, d.due_on, d.by_house, s.party, d.amount + d.iva AS total,
       coalesce(c.uuid, r.uuid) AS uuid, coalesce(c.xml, r.xml) AS xml,
       coalesce(c.pdf, r.pdf) AS pdf,
       CASE WHEN coalesce(c.state, r.uuid) IS NULL AND {IS_HISTORY}
                THEN CASE WHEN d.by_house OR b.folio IS NULL THEN 'history' ELSE 'awaited' END
            WHEN d.by_house
                THEN coalesce(c.state, CASE WHEN {RELEASED} THEN 'queued' ELSE 'backdated' END)
            WHEN r.uuid IS NULL THEN CASE WHEN {RELEASED} THEN 'awaited' ELSE 'backdated' END
            WHEN t.status IN ('cancelled', 'not found', 'not understood')
                THEN t.status || ' at the SAT'
            ELSE 'accepted' END AS state,
       coalesce(c.note, 'SAT: ' || t.status, '') AS note, r.total AS cfdi_total
FROM document d JOIN statement s USING (portfolio, fuec, close)
LEFT JOIN cfdi_issued c ON (c.portfolio, c.folio, c.close) = (d.portfolio, d.fuf, d.close)
LEFT JOIN cfdi_accepted r ON (r.portfolio, r.fuf, r.close) = (d.portfolio, d.fuf, d.close)
LEFT JOIN sat_status t ON t.uuid = r.uuid
LEFT JOIN history_balance b ON (b.portfolio, b.folio) = (d.portfolio, d.fuf)
WHERE d.portfolio = :portfolio
"""
_TO_BE_PAID = """
AND d.fuf IN (
    SELECT folio FROM open_item WHERE portfolio = :portfolio AND side = 'payable' AND open > 0
)
"""


@dataclass(frozen=True, slots=True)
class CfdiStanding:
    """A complement, or the CFDI of a cancelled document, has only the first seven of these."""

    folio: str
    by_house: bool
    party: str
    total: Decimal | None
    state: str
    uuid: str | None
    note: str
    fuec: str | None = None
    due_on: date | None = None
    xml: str | None = None
    pdf: str | None = None
    cfdi_total: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Uploaded:
    number: int
    name: str
    received_on: date
    received_by: str
    accepted: bool
    party: str | None
    fuf: str | None
    total: Decimal | None
    xml: str
    reasons: str


@dataclass(frozen=True, slots=True)
class CfdiFiles:
    folio: str
    uuid: str
    xml: str
    pdf: str | None


_FILES = """(
    SELECT portfolio, party, folio, uuid, xml, pdf FROM cfdi_issued WHERE uuid IS NOT NULL
    UNION ALL SELECT portfolio, party, coalesce(fuf, 'P' || party), uuid, xml, pdf
    FROM cfdi_received WHERE accepted
) c"""


@dataclass(frozen=True, slots=True)
class ComplementOwed:
    fuf: str
    party: str
    uuid: str
    kind: str
    instalment: int
    paid_on: date
    paid_before: Decimal
    uncovered: Decimal
    due_on: date


def documents_standing(tx: Tx, portfolio: str) -> list[CfdiStanding]:
    return tx.all(
        CfdiStanding, f"{_STANDING} ORDER BY d.close, s.contract, d.fuf", portfolio=portfolio
    )


def without_valid_cfdi(
    tx: Tx, portfolio: str, among: Collection[str] | None = None
) -> dict[str, str]:
    """Return the documents, open or else `among` these, whose CFDI is not fit, with its state."""
    which = _TO_BE_PAID if among is None else "AND d.fuf = ANY(:among)"
    rows = tx.rows(f"{_STANDING} {which}", portfolio=portfolio, among=list(among or ()))
    return {row.folio: row.state for row in rows if row.state not in ("accepted", "stamped")}


def awaited_from_parties(tx: Tx, portfolio: str, among: list[str]) -> dict[str, tuple[str, date]]:
    """Return the documents that lack their party's CFDI, each with its period and day of issue."""
    rows = tx.rows(
        f"SELECT folio, period, issued_on FROM ({_STANDING} AND d.fuf = ANY(:among)) standing "
        "JOIN statement USING (fuec) WHERE portfolio = :portfolio AND NOT by_house "
        "AND state NOT IN ('accepted', 'backdated')",
        portfolio=portfolio,
        among=among,
    )
    return {folio: (period, issued_on) for folio, period, issued_on in rows}


@dataclass(frozen=True, slots=True)
class AwaitedCfdi:
    fuf: str
    total: Decimal
    state: str
    # The last day to send it for a payment on `payday`. After that, it is paid `if_later`.
    send_by: date | None
    payday: date | None
    if_later: date | None


def awaited_cfdis(tx: Tx, context: Context, party: str) -> Iterator[AwaitedCfdi]:
    """Yield the CFDIs that a party has yet to send, each with what it costs to be late."""
    for portfolio in portfolios_of(tx, party):
        for row in documents_standing(tx, portfolio):
            if (
                row.party == party
                and not row.by_house
                and row.state not in ("accepted", "backdated", "history")
            ):
                days = (
                    _deadline(tx, context, portfolio, row.due_on)
                    if row.due_on and row.state == "awaited"
                    else (None,) * 3
                )
                yield AwaitedCfdi(row.folio, abs(row.total or ZERO), row.state, *days)


def _deadline(tx: Tx, context: Context, portfolio: str, due_on: date) -> tuple[date, date, date]:
    """Find the day on which the rulebook's payday for an invoice next moves."""
    day, paydays = context.today, list[date]()
    while len(set(paydays)) < 2:
        paydays.append(
            replace(context, today=day).rulebook(tx, portfolio).payday_of_invoice(due_on)
        )
        day += DAY
    return day - 2 * DAY, paydays[0], paydays[-1]


def complement_due_on(rules: Rules, paid_on: date) -> date:
    return (Month.of(paid_on) + 1).first_day.replace(day=rules.invoicing.complement_day)


def accepted_uuid(tx: Tx, portfolio: str, fuf: str) -> str | None:
    """The last accepted under that FUF, even if its document has been reissued since."""
    sql = "SELECT uuid FROM cfdi_accepted WHERE (portfolio, fuf) = (:p, :fuf) ORDER BY number DESC"
    return next(iter(tx.column(sql, p=portfolio, fuf=fuf)), None)


def ask_sat(
    database: Database, context: Context, portfolio: str, ask: AskSat, *, in_doubt: bool = False
) -> list[str]:
    """Ask about each CFDI that is to be paid, or just those that the SAT left `in_doubt`.

    Return the checks that could not be made.
    """
    which = "t.status IN ('not found', 'not understood')" if in_doubt else "r.uuid IS NOT NULL"
    with database.snapshot() as tx:
        rows = tx.rows(f"{_STANDING} {_TO_BE_PAID} AND {which}", portfolio=portfolio)
        # A party's RFC may have changed since it issued the CFDI.
        issuers = {row.uuid: read_cfdi(archive.fetch(tx, row.xml)).issuer for row in rows}
    for place, row in enumerate(rows):
        try:
            status = ask(row.uuid, issuers[row.uuid], context.house.rfc, row.cfdi_total)
        except UnavailableError as error:
            left = ", ".join(each.folio for each in rows[place:])
            return [say("The check with the SAT was not made for {}: {!t}", left, error)]
        with database.transaction() as tx:
            note_status(tx, context, row.uuid, status, row.folio, row.party)
    return []


def note_status(
    tx: Tx, context: Context, uuid: str, status: SatStatus, folio: str, party: str
) -> None:
    """Keep the SAT's word on a party's CFDI. A cancelled one stays so, and is not paid."""
    tx.run(
        "INSERT INTO sat_status VALUES (:uuid, :status, :today) ON CONFLICT (uuid) "
        "DO UPDATE SET status = :status, asked_on = :today WHERE sat_status.status <> 'cancelled'",
        uuid=uuid,
        status=status,
        today=context.today,
    )
    if status == "cancelled":
        subject, body = (
            say("Your CFDI for {} is cancelled", folio),
            say("Send another, to be paid."),
        )
        raise_notice(tx, context.today, f"sat:{uuid}", subject, body, party=party)


def complements_owed(
    tx: Tx,
    context: Context,
    portfolio: str,
    *,
    fuf: str | None = None,
    without: Collection[str] = (),
) -> Iterator[ComplementOwed]:
    """Each payment or set-off of a party's invoice that its complements do not yet cover."""
    rows = tx.rows(
        """
        SELECT * FROM (
            SELECT a.folio, r.party, r.uuid, a.kind, a.paid_on, a.amount,
                   coalesce(b.instalments, 0) + row_number() OVER so_far AS instalment,
                   coalesce(b.paid, 0) + sum(a.amount) OVER so_far AS reached,
                   sum(a.amount) OVER of_form - (
                       SELECT coalesce(sum(p.paid), 0) FROM cfdi_payment p
                       JOIN cfdi_accepted c ON c.number = p.complement AND c.uuid <> ALL(:without)
                       WHERE (p.portfolio, p.fuf) = (a.portfolio, a.folio)
                       AND (p.form = '17') = (a.kind IN ('set-off', 'collateral'))
                   ) AS beyond
            FROM payment_made a
            JOIN document d ON (d.portfolio, d.fuf) = (a.portfolio, a.folio) AND d.kind <> 'C'
            JOIN cfdi_accepted r ON (r.portfolio, r.fuf, r.close) = (d.portfolio, d.fuf, d.close)
            LEFT JOIN history_balance b ON (b.portfolio, b.folio) = (a.portfolio, a.folio)
            WHERE a.portfolio = :portfolio AND a.folio = coalesce(:fuf, a.folio)
            WINDOW so_far AS (PARTITION BY a.folio ORDER BY a.paid_on, a.cause),
                   of_form AS (PARTITION BY a.folio, a.kind IN ('set-off', 'collateral')
                               ORDER BY a.paid_on, a.cause)
        ) paid WHERE beyond > 0 ORDER BY paid_on, folio, instalment
        """,
        portfolio=portfolio,
        fuf=fuf,
        without=list(without),
    )
    for row in rows:
        due_on = complement_due_on(context.rules, row.paid_on)
        before = row.reached - min(row.amount, row.beyond)
        of_payment = row.kind, row.instalment, row.paid_on, before, row.reached - before
        yield ComplementOwed(row.folio, row.party, row.uuid, *of_payment, due_on)


def uploads(tx: Tx, party: str | None = None) -> list[Uploaded]:
    return tx.all(
        Uploaded,
        """
        SELECT number, name, coalesce((
            SELECT received_on FROM cfdi_receipt WHERE upload = cfdi_received.number
            ORDER BY number DESC LIMIT 1
        ), received_on) AS received_on, received_by, accepted, party, fuf, total, xml, coalesce((
            SELECT string_agg(c ->> 'detail', ' ') FROM jsonb_array_elements(checks) c
            WHERE c ->> 'outcome' = 'failed'
        ), '') AS reasons FROM cfdi_received
        WHERE CAST(:party AS text) IS NULL OR party = :party ORDER BY number
        """,
        party=party,
    )


def archived(tx: Tx, portfolio: str) -> list[CfdiFiles]:
    """List every CFDI that was stamped or accepted, also if it was later replaced."""
    sql = f"SELECT {columns(CfdiFiles)} FROM {_FILES} WHERE portfolio = :p"
    return tx.all(CfdiFiles, sql, p=portfolio)


def cfdi_files(tx: Tx, uuid: str, party: str | None) -> CfdiFiles:
    """Find a party's CFDI or, with no party, anyone's."""
    sql = f"SELECT {columns(CfdiFiles)} FROM {_FILES} WHERE uuid = upper(:uuid)"
    found = tx.first(
        CfdiFiles, f"{sql} AND party = coalesce(:party, party)", uuid=uuid, party=party
    )
    if found is None:
        raise NotFoundError("There is no CFDI {!r}.", uuid)
    return found


def printed(tx: Tx, files: CfdiFiles, mark: str) -> bytes:
    """Return a CFDI's own PDF, or draw one if it came with none or must bear a mark."""
    if files.pdf and not mark:
        return archive.fetch(tx, files.pdf)
    return cfdi_pdf(archive.fetch(tx, files.xml), mark)


def others_issued(tx: Tx, portfolio: str) -> list[CfdiStanding]:
    """List the house's complements, and the CFDIs of documents that were cancelled."""
    return tx.all(
        CfdiStanding,
        "SELECT folio, true AS by_house, party, NULL AS total, state, uuid, note "
        f"FROM cfdi_issued c WHERE portfolio = :p AND (close IS NULL OR {IS_OBSOLETE}) "
        "ORDER BY number",
        p=portfolio,
    )
