"""The CFDIs of history, the house's and the parties', which were stamped by other means.

They may be of version 3.3, and laid out in any way. So one is held only to its seal, its stamp, its
two RFCs, its type and its total.
"""

from collections.abc import Sequence
from datetime import date

from camara import archive
from camara.billing.open_items import IS_HISTORY
from camara.context import Context
from camara.core.errors import InputError
from camara.core.messages import joined, say
from camara.db.database import Tx
from camara.folios import Fuf, find_folios
from camara.integrations.cfdi import Cfdi, check_cfdi
from camara.invoicing import comparing, outbox
from camara.invoicing.documents import FiscalDocument, fiscal_document
from camara.invoicing.receiving import Answer, Upload, store
from camara.invoicing.standing import accepted_uuid
from camara.ledger.journal import lock_ledger
from camara.registry.parties import parties

_OF_TODAYS_VERSION = ("version", "schema")
_MOST_FOLIOS_TRIED = 50


def document_of_history(
    tx: Tx, context: Context, cfdi: Cfdi, among: Sequence[Fuf] = ()
) -> FiscalDocument | None:
    """Find the document of history that a CFDI is for, among those given or else those it cites."""
    texts = dict.fromkeys([cfdi.text, *(concept.text for concept in cfdi.concepts)])
    cited = dict.fromkeys(n for text in texts for n in find_folios(text) if isinstance(n, Fuf))
    by_house = cfdi.issuer == context.house.rfc
    fufs = among or [each for each in cited if each.by_house == by_house][:_MOST_FOLIOS_TRIED]
    found = (fiscal_document(tx, context, n.portfolio, str(n)) for n in fufs if _is_history(tx, n))
    return max(
        filter(None, found),
        key=lambda each: (each.total == cfdi.total, comparing.lines_cited(cfdi, each)),
        default=None,
    )


def adopt(
    tx: Tx,
    context: Context,
    document: FiscalDocument,
    read: tuple[Upload, Cfdi],
    authorities: Sequence[bytes],
    received_on: date | None = None,
) -> None:
    """Record a CFDI as its document's. A party's came on the day of its issue, unless told."""
    upload, cfdi = read
    lock_ledger(tx, document.portfolio)
    checks = [n for n in check_cfdi(upload.xml, authorities) if n.name not in _OF_TODAYS_VERSION]
    faults = [each.detail for each in checks if each.outcome == "failed"]
    if faults := faults + _misfits(tx, context, document, cfdi):
        raise InputError("It does not fit {}. {!t}", document.fuf, joined(" ", faults))
    if document.by_house:
        files = archive.keep(tx, upload.xml), archive.keep(tx, upload.pdf) if upload.pdf else None
        outbox.add_stamped(tx, document, str(cfdi.uuid), *files)
    else:
        answer = Answer(upload, checks, cfdi, document.portfolio, document.party, document)
        store(tx, context, answer, received_on or cfdi.issued_at.date())


def lacking_the_houses_cfdi(tx: Tx, portfolio: str) -> list[str]:
    """List the house's documents that history left open, and whose UUID the books lack."""
    return tx.column(
        "SELECT folio FROM history_balance b "
        "JOIN document d ON (d.portfolio, d.fuf) = (b.portfolio, b.folio) "
        "WHERE b.portfolio = :p AND by_house AND NOT EXISTS ("
        "    SELECT FROM cfdi_issued c WHERE (c.portfolio, c.folio) = (b.portfolio, b.folio)"
        ") ORDER BY folio",
        p=portfolio,
    )


def _is_history(tx: Tx, fuf: Fuf) -> bool:
    sql = f"SELECT FROM document s WHERE (portfolio, fuf) = (:p, :fuf) AND {IS_HISTORY}"
    return bool(tx.rows(sql, p=fuf.portfolio, fuf=str(fuf)))


def _misfits(tx: Tx, context: Context, document: FiscalDocument, cfdi: Cfdi) -> list[str]:
    rfcs = [parties(tx, cfdi.issued_at.date())[document.party].rfc, context.house.rfc]
    issuer, receiver = reversed(rfcs) if document.by_house else rfcs
    kind, faults = "E" if document.kind == "C" else "I", []
    if (cfdi.issuer, cfdi.receiver) != (issuer, receiver):
        faults.append(say("It must be from {} to {}.", issuer, receiver))
    if (cfdi.type, cfdi.currency) != (kind, "MXN"):
        faults.append(say("It must be of type {}, and in pesos.", kind))
    if cfdi.total != document.total:
        faults.append(say("It is for {:,}, and the document for {:,}.", cfdi.total, document.total))
    own = outbox.issued(tx, document.portfolio, folio=document.fuf)
    if other := own[-1].uuid if own else accepted_uuid(tx, document.portfolio, document.fuf):
        faults.append(say("The document already has the CFDI {}.", other))
    sql = "SELECT FROM cfdi_received WHERE accepted AND uuid = :u"
    if not other and (tx.rows(sql, u=cfdi.uuid) or outbox.with_uuid(tx, str(cfdi.uuid))):
        faults.append(say("Its UUID is already that of another document."))
    return faults
