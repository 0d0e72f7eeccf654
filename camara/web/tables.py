"""A page of a listing's rows, and the same rows as a file."""

import csv
from codecs import getwriter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, BinaryIO
from zoneinfo import ZoneInfo

from camara.core.calendar import MEXICO_CITY
from camara.core.text import inert
from camara.integrations.xlsx import Sheet, write_workbook
from camara.web.columns import column
from camara.web.declarations import Attachment, Listing, Rows
from camara.web.language import translated
from camara.web.visit import Visit

_WORDED = ("message", "status")


@dataclass(frozen=True, slots=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Mapping[str, Any]]
    totals: Sequence[Mapping[str, Any]] = ()
    next_after: int | None = None


def page_of(
    listing: Listing, visit: Visit, values: Mapping[str, Any], after: int, limit: int
) -> Table:
    """The API reads oldest first, so that rows added meanwhile shift no page."""
    columns = [n for n in listing.columns.split() if n not in listing.only_in_files.split()]
    if pages_itself(listing):
        found = _rows(listing, visit, {**values, "after": after, "limit": limit})
        return Table(columns, list(_cells(listing, found)), (), found.next_after)
    found = _rows(listing, visit, values)
    cells = _cells(listing, found)
    if listing.newest_first and not visit.is_api:
        cells = reversed(list(cells))
    rows = list(islice(cells, after, after + limit + 1))
    if len(rows) > limit:
        return Table(columns, rows[:limit], (), after + limit)
    return Table(columns, rows, found.totals)


def pages_itself(listing: Listing) -> bool:
    return listing.takes("after")


def as_file(listing: Listing, visit: Visit, values: Mapping[str, Any], format: str) -> Attachment:
    """Write every row under the API's column names, with its wording in the reader's language."""
    columns = listing.columns.split()
    whole = {"after": 0, "limit": None} if pages_itself(listing) else {}
    found, about = _rows(listing, visit, {**values, **whole}), _about(listing, visit, values)
    # A CSV file has no room for a title, so each row of a report says what it is of.
    is_a_report = any(map(listing.takes, ("known_at", "month", "end")))
    labels = {f"report_{name}": about[name] for name in about if is_a_report}

    def in_words(row: Mapping[str, Any]) -> list[Any]:
        return [
            translated(visit, cell) if cell and column(name).kind in _WORDED else cell
            for name, cell in row.items()
        ]

    def write_csv(file: BinaryIO) -> None:
        # Without the byte order mark, Excel garbles the accents.
        writer = csv.writer(getwriter("utf-8-sig")(file))
        writer.writerow([*columns, *labels])
        for row in _cells(listing, found):
            cells = (*in_words(row), *labels.values())
            writer.writerow(inert(c) if isinstance(c, str) else c for c in cells)

    def write_xlsx(file: BinaryIO) -> None:
        rows = map(in_words, chain(_cells(listing, found), found.totals))
        sheets = Sheet("Report", columns, rows), Sheet("About", ("about", ""), about.items())
        write_workbook(file, about["title"], sheets)

    known = about["known_at"][:19].replace(":", "")
    parts = (listing.name, about.get("portfolio"), about["date"], "known", known)
    name = "_".join(filter(None, parts)).replace("/", "-")
    return Attachment(f"{name}.{format}", write_xlsx if format == "xlsx" else write_csv)


def _about(listing: Listing, visit: Visit, values: Mapping[str, Any]) -> dict[str, str]:
    """Say what a download is: its portfolio, its day or days, and the time as of which it is."""
    last = values.get("month") or values.get("on") or values.get("end") or visit.context.today
    known_at = values.get("known_at") or visit.tx.began_at()
    return {
        "title": translated(visit, listing.title),
        **({"portfolio": values["portfolio"]} if values.get("portfolio") else {}),
        "date": f"{values['start']}--{last}" if values.get("start") else str(last),
        "known_at": known_at.astimezone(ZoneInfo(MEXICO_CITY)).isoformat(),
    }


def _rows(listing: Listing, visit: Visit, values: Mapping[str, Any]) -> Rows:
    found = listing.call(visit, values)
    return found if isinstance(found, Rows) else Rows(found)


def _cells(listing: Listing, found: Rows) -> Iterator[dict[str, Any]]:
    """Only the declared columns ever leave."""
    columns = listing.columns.split()
    for row in found.rows:
        yield {n: row[n] if isinstance(row, Mapping) else getattr(row, n) for n in columns}
