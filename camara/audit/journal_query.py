"""Searching a journal. An entry that matches is given whole, one row to a posting."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from zoneinfo import ZoneInfo

from camara.audit.reports import names
from camara.audit.reports.values import Cells, Report, check_order, in_places
from camara.core.calendar import MEXICO_CITY
from camara.core.errors import InputError
from camara.core.messages import say
from camara.db.database import Tx
from camara.folios import parse_folio

COLUMNS = (
    "seq", "date", "recorded_at", "actor", "cause", "description", "account", "commodity", "amount",
    "real_date",
)  # fmt: skip

_HAS_POSTING = "seq IN (SELECT seq FROM posting WHERE portfolio = :portfolio AND {})"
_CONDITIONS = {
    "folio": """seq IN (
        SELECT seq FROM journal_entry WHERE portfolio = :portfolio AND cause = ANY(:folio)
        UNION ALL
        SELECT seq FROM application JOIN journal_entry USING (portfolio)
        WHERE portfolio = :portfolio AND folio = ANY(:folio) AND idempotency_key = entry_key
        UNION ALL
        SELECT seq FROM open_item JOIN journal_entry USING (portfolio)
        WHERE portfolio = :portfolio AND folio = ANY(:folio) AND idempotency_key = opened_by
    )""",
    "party": _HAS_POSTING.format("account = ANY(:party)"),
    "account": _HAS_POSTING.format("account = ANY(:account)"),
    "amount": _HAS_POSTING.format("abs(amount) = abs(:amount)"),
    "start": "effective_on >= :start",
    "end": "effective_on <= :end",
    "actor": "actor = :actor",
    "known_at": "recorded_at <= :known_at",
}

_FOLIOS = """
SELECT folio FROM open_item WHERE portfolio = :portfolio AND :folio IN (folio, fuec)
UNION SELECT fuf FROM issued_line WHERE portfolio = :portfolio AND ful = :folio
UNION SELECT cause FROM journal_entry WHERE portfolio = :portfolio AND upper(cause) = :folio
UNION SELECT fuec FROM issued_statement WHERE portfolio = :portfolio AND fuec = :folio
"""
_EVERY_FOLIO = """
SELECT cause FROM journal_entry WHERE portfolio = :portfolio
UNION SELECT fuec FROM issued_statement WHERE portfolio = :portfolio
UNION SELECT ful FROM issued_line WHERE portfolio = :portfolio
"""


@dataclass(frozen=True, slots=True)
class Search:
    """An entry must meet every condition given, though not all in one posting."""

    folio: str | None = None
    party: str | None = None
    account: str | None = None
    start: date | None = None
    end: date | None = None
    amount: Decimal | None = None
    actor: str | None = None
    known_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Page:
    report: Report
    # Where the next page starts, if there is one.
    next_after: int | None


def search_journal(
    tx: Tx, portfolio: str, search: Search, *, after: int = 0, limit: int | None = None
) -> Page:
    """The first `limit` matching entries that are numbered above `after`."""
    check_order(search.start, search.end)
    if limit is not None and limit < 1:
        raise InputError("A page must hold at least one entry.")
    given = _resolved(tx, portfolio, search)
    where = " AND ".join(
        ["portfolio = :portfolio", "seq > :after", *(_CONDITIONS[n] for n in given)]
    )
    values = given | {"portfolio": portfolio, "after": after, "limit": limit}
    matching = f"FROM journal_entry WHERE {where} ORDER BY seq"
    edge = tx.column(f"SELECT seq {matching} OFFSET :limit - 1 LIMIT 2", **values) if limit else []
    rows = _rows(tx, f"SELECT * {matching} LIMIT :limit", values)
    return Page(
        Report(say("Journal of {}", portfolio), COLUMNS, rows), edge[0] if edge[1:] else None
    )


def _resolved(tx: Tx, portfolio: str, search: Search) -> dict[str, object]:
    given = {name: value for name, value in asdict(search).items() if value is not None}
    if search.folio is not None:
        given["folio"] = _folios(tx, portfolio, search.folio)
    if search.party is not None:
        given["party"] = names.accounts_of(names.party_named(tx, search.party)[0], products=True)
    if search.account is not None:
        given["account"] = names.accounts_under(tx, portfolio, search.account)[1]
    return given


def _folios(tx: Tx, portfolio: str, typed: str) -> list[str]:
    """A statement stands also for its documents, and a line for the document that bills it."""
    try:
        folio = str(parse_folio(typed))
    except InputError:
        folio = typed.upper()
    if found := tx.column(_FOLIOS, portfolio=portfolio, folio=folio):
        return found
    known = (row[0] for row in tx.stream(_EVERY_FOLIO, portfolio=portfolio))
    raise names.not_found(
        say("{} has no folio {!r}.", portfolio, typed), get_close_matches(folio, known)
    )


def _rows(tx: Tx, entries: str, values: dict[str, object]) -> Iterator[Cells]:
    zone = ZoneInfo(MEXICO_CITY)
    for seq, day, recorded_at, *text, commodity, amount, real_on in tx.stream(
        "SELECT seq, effective_on, recorded_at, actor, cause, description, account, commodity, "
        f"amount, real_on FROM ({entries}) e JOIN posting USING (portfolio, seq) ORDER BY seq, leg",
        **values,
    ):
        yield (
            seq,
            day,
            recorded_at.astimezone(zone),
            *text,
            commodity,
            in_places(amount, commodity),
            real_on,
        )
