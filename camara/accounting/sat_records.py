"""Comparing the books with the SAT's own records: its metadata of CFDIs, and the 69-B list."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal

from camara.billing.open_items import IS_HISTORY
from camara.context import Context
from camara.core.errors import InputError
from camara.core.messages import say
from camara.db.database import Tx
from camara.integrations.sat.metadata import SatCfdi
from camara.invoicing.listed_firms import suspects
from camara.invoicing.standing import note_status
from camara.registry.parties import parties


@dataclass(frozen=True, slots=True)
class Finding:
    """It ends with its cause, or once treasury has explained it."""

    key: str
    portfolio: str | None
    finding: str
    amount: Decimal | None = None


@dataclass(frozen=True, slots=True)
class _Ours:
    """A CFDI of the SAT's, and what the books have under its UUID."""

    uuid: str
    issuer: str
    receiver: str
    total: Decimal
    is_cancelled: bool
    was_cancelled_here: bool
    portfolio: str | None
    folio: str | None
    party: str | None
    state: str | None
    our_total: Decimal | None
    is_paid: bool | None
    # The folio of a CFDI that the books do have, with the same receiver, type and total.
    twin: str | None


# Payroll and transport are no concern of the books, nor is what came before they began.
_COMPARED = f"""
WITH ours AS (
    SELECT uuid, c.portfolio, folio, party, state, abs(d.amount + d.iva) AS total, false AS is_paid
    FROM cfdi_issued c LEFT JOIN issued_document d
        ON (d.portfolio, d.fuf, d.close) = (c.portfolio, c.folio, c.close)
    UNION ALL
    SELECT uuid, r.portfolio, fuf, r.party, CASE
        WHEN number NOT IN (SELECT number FROM cfdi_accepted) THEN 'replaced'
        WHEN fuf IS NOT NULL AND (r.portfolio, fuf, close)
            NOT IN (SELECT portfolio, fuf, close FROM document) THEN 'replaced'
        ELSE 'accepted' END, CASE WHEN fuf IS NOT NULL THEN r.total END, i.open < i.total
    FROM cfdi_received r LEFT JOIN open_item i ON (i.portfolio, i.folio) = (r.portfolio, fuf)
    WHERE accepted
), found AS (
    SELECT s.*, portfolio, folio, party, state, o.total AS our_total, is_paid
    FROM sat_cfdi s LEFT JOIN ours o USING (uuid) WHERE effect IN ('I', 'E', 'P')
)
SELECT uuid, issuer, receiver, total, is_cancelled, was_cancelled_here, portfolio, folio, party,
       state, our_total, is_paid, twin
FROM found LEFT JOIN (
    SELECT issuer, receiver, effect, total, max(folio) AS twin FROM found
    WHERE total > 0 AND NOT is_cancelled GROUP BY 1, 2, 3, 4
) twins USING (issuer, receiver, effect, total)
WHERE state IS NOT NULL OR NOT is_cancelled AND coalesce(issued_on >= (
    SELECT min(issued_on) FROM statement s WHERE NOT {IS_HISTORY}
), issued_on IS NULL OR NOT EXISTS (SELECT FROM takeover))
ORDER BY issued_on, uuid
"""


def load_metadata(tx: Tx, context: Context, rows: Sequence[SatCfdi]) -> None:
    """Keep what the SAT says. A cancellation is final, so an older file takes none back."""
    rfc = context.house.rfc
    own = [each for each in rows if rfc in (each.issuer, each.receiver)]
    if rows and not own:
        raise InputError("none of its CFDIs is from or to the house's RFC, {}", rfc)
    tx.lock("SAT's metadata")
    tx.run_for_each(
        """
        INSERT INTO sat_cfdi VALUES (
            :uuid, :issuer, :receiver, :issued_on, :total, :effect, :is_cancelled,
            EXISTS (SELECT FROM cfdi_issued WHERE uuid = :uuid AND state = 'cancelled')
        ) ON CONFLICT (uuid) DO UPDATE SET was_cancelled_here = excluded.was_cancelled_here,
            is_cancelled = sat_cfdi.is_cancelled OR excluded.is_cancelled
        """,
        list(map(asdict, own)),
    )
    for each in tx.all(_Ours, _COMPARED):
        if each.is_cancelled and each.state == "accepted" and each.folio and each.party:
            note_status(tx, context, each.uuid, "cancelled", each.folio, each.party)


def of_cfdis(tx: Tx, context: Context) -> Iterator[Finding]:
    if not tx.rows("SELECT FROM sat_cfdi LIMIT 1"):
        return
    keys = {
        party.rfc: key
        for day in (date.min, context.today)
        for key, party in parties(tx, day).items()
    }
    for each in tx.all(_Ours, _COMPARED):
        found = (
            _of_the_houses(each)
            if each.issuer == context.house.rfc
            else _of_a_partys(each, keys.get(each.issuer))
        )
        if not found and each.our_total is not None and abs(each.our_total - each.total) >= 1:
            found = (
                "total",
                say(
                    "The SAT has {:,} for the CFDI of {}, and the books {:,}.",
                    each.total,
                    each.folio,
                    each.our_total,
                ),
            )
        if found:
            yield Finding(
                f"{found[0]}-{each.uuid}".upper(), each.portfolio, found[1], each.total or None
            )


def of_parties(tx: Tx, context: Context) -> Iterator[Finding]:
    """A new publication is a new finding."""
    known = parties(tx, context.today)
    listed = suspects(tx, {each.rfc for each in known.values()})
    for key, party in known.items():
        if listing := listed.get(party.rfc):
            last = max(each.published_on or date.min for each in listing.rows)
            yield Finding(f"69B-{key}-{last}", None, say("{}: {!t}", party.name, listing.in_words))


def _of_the_houses(cfdi: _Ours) -> tuple[str, str] | None:
    if cfdi.state is None and cfdi.twin:
        return "unknown", say(
            "{} may be stamped twice: the books lack {}, which is like its CFDI. If so, cancel "
            "that at the PAC.",
            cfdi.twin,
            cfdi.uuid,
        )
    if cfdi.state is None:
        return "unknown", say(
            "The books lack the house's CFDI {}, to {}.", cfdi.uuid, cfdi.receiver
        )
    if cfdi.is_cancelled and cfdi.state == "stamped":
        return "cancelled", say(
            "The house's CFDI of {} is cancelled at the SAT, and valid in the books.", cfdi.folio
        )
    if cfdi.was_cancelled_here and not cfdi.is_cancelled:
        return "valid", say(
            "The house's CFDI of {} is cancelled in the books, and valid at the SAT.", cfdi.folio
        )
    return None


def _of_a_partys(cfdi: _Ours, party: str | None) -> tuple[str, str] | None:
    """The house has other suppliers too, whose CFDIs are no concern of these books."""
    if cfdi.state is None:
        return (
            (
                "unknown",
                say(
                    "{} issued the CFDI {}, which the house has never accepted. Ask for it, or "
                    "for its cancellation.",
                    party,
                    cfdi.uuid,
                ),
            )
            if party
            else None
        )
    if cfdi.is_cancelled and cfdi.state == "accepted":
        return "cancelled", say(
            "{} has cancelled its CFDI of {} after being paid. Ask for another."
            if cfdi.is_paid
            else "{} has cancelled its CFDI of {}. Ask for another.",
            cfdi.party,
            cfdi.folio or cfdi.uuid,
        )
    return None
