"""The SAT's list of firms that issue false invoices (Código Fiscal, article 69-B)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass
from datetime import date

from camara.core.errors import InputError
from camara.core.messages import say
from camara.db.database import Tx, columns
from camara.integrations.sat.listed_firms import FirmStatus, ListedFirm


@dataclass(frozen=True, slots=True)
class Listing:
    """All that the list says of one RFC."""

    rows: Sequence[ListedFirm]

    @property
    def in_words(self) -> str:
        statuses = (
            f"{row.status} ({row.published_on})" if row.published_on else row.status
            for row in self.rows
        )
        return say("The 69-B list has its RFC, {}, as: {}.", self.rows[0].rfc, ", ".join(statuses))


def replace_list(tx: Tx, firms: Sequence[ListedFirm], *, again: bool) -> None:
    """Keep this list in place of the last. An older one is taken only `again`."""
    tx.lock("69-B list")
    ours = tx.value("SELECT max(published_on) FROM listed_firm")
    theirs = max((each.published_on for each in firms if each.published_on), default=date.min)
    if ours and theirs < ours and not again:
        raise InputError("a later list is loaded, with publications up to {}", ours)
    tx.run("DELETE FROM listed_firm")
    tx.copy("listed_firm", ("rfc", "name", "status", "published_on"), map(astuple, firms))


def suspects(tx: Tx, rfcs: Collection[str]) -> dict[str, Listing]:
    """Return the RFCs that any row presumes or declares so. A later row may be of another case."""
    sql = f"SELECT {columns(ListedFirm)} FROM listed_firm WHERE rfc = ANY(:rfcs) "
    found = defaultdict(list)
    for row in tx.all(ListedFirm, f"{sql} ORDER BY rfc, published_on, status", rfcs=list(rfcs)):
        found[row.rfc].append(row)
    bad = FirmStatus.PRESUMED, FirmStatus.FINAL
    return {rfc: Listing(rows) for rfc, rows in found.items() if any(n.status in bad for n in rows)}
