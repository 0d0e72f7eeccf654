"""The house's own CFDIs, stamped since the backup that its books were restored from.

Each takes the place of the one that waits to be stamped for the same document or payment.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from camara import archive
from camara.access.actions import record
from camara.billing.due_dates import note_stamped
from camara.context import Context
from camara.core.errors import InputError
from camara.db.database import Tx
from camara.folios import find_folios
from camara.folios.reading import AnyFuf
from camara.integrations.cfdi import Cfdi, Check, check_cfdi, read_cfdi
from camara.invoicing import comparing
from camara.invoicing.documents import fiscal_document
from camara.invoicing.history import adopt, document_of_history
from camara.invoicing.outbox import IssuedCfdi, issued, move, queue, with_uuid
from camara.invoicing.printed_form import printed_form
from camara.invoicing.receiving import Upload
from camara.invoicing.sealing import WaitsError, complement_of
from camara.invoicing.study_fees import FEE_PREFIX, fee_named
from camara.registry.parties import parties

_UNSTAMPED = ["queued", "sealed", "refused"]
_COMPLEMENTS_FOLIO = re.compile(r"\bP[A-Z0-9]+-[0-9]+\b")


def reload(tx: Tx, context: Context, xml: bytes, authorities: Sequence[bytes]) -> None:
    """Record one as stamped, unless it is on record. Stamping must not run meanwhile."""
    cfdi = read_cfdi(xml)
    is_known = with_uuid(tx, str(cfdi.uuid))
    old = None if is_known or cfdi.type == "P" else document_of_history(tx, context, cfdi)
    # A later note may cite an invoice of history, without being that invoice's CFDI.
    if old and (old.total == cfdi.total or not cfdi.relations):
        adopt(tx, context, old, (Upload(old.fuf, xml), cfdi), authorities)
        record(tx, context.actor, "reload CFDI", old.portfolio, folio=old.fuf, uuid=cfdi.uuid)
        return
    _refuse_faults(check_cfdi(xml, authorities))
    if is_known:
        return
    row = (_of_a_payment if cfdi.type == "P" else _of_a_document)(tx, context, cfdi)
    _refuse_faults(
        [*comparing.of_parties(cfdi, context.house.rfc, parties(tx, context.today)[row.party].rfc)]
    )
    if row.state not in _UNSTAMPED:
        raise InputError(
            "{} has been stamped again, as {}. Cancel this one, {}, in the PAC's portal.",
            row.folio,
            row.uuid,
            cfdi.uuid,
        )
    files = archive.keep_all(tx, [xml, printed_form(tx, context, row, xml)])
    move(tx, row, "stamped", uuid=cfdi.uuid, xml=files[0], pdf=files[1], note="")
    if row.close:
        note_stamped(tx, context, row.portfolio, row.folio, cfdi.issued_at.date())
    elif folio := _COMPLEMENTS_FOLIO.search(cfdi.text):
        _give_folio(tx, row, folio[0])
    record(tx, context.actor, "reload CFDI", row.portfolio, folio=row.folio, uuid=cfdi.uuid)


def _refuse_faults(checks: Sequence[Check]) -> None:
    if faults := [each.detail for each in checks if each.outcome == "failed"]:
        raise InputError("It is the house's, but does not fit the books: {}", " ".join(faults))


def _of_a_document(tx: Tx, context: Context, cfdi: Cfdi) -> IssuedCfdi:
    named = re.search(f"{FEE_PREFIX}[0-9]+(-[0-9]+)?", cfdi.text)
    if named and (fee := fee_named(tx, named[0])) and fee.amount + fee.iva == cfdi.total:
        queue(tx, fee.portfolio)
        for row in issued(tx, fee.portfolio, folio=fee.folio):
            return row
    for fuf in (
        each for each in find_folios(cfdi.text) if isinstance(each, AnyFuf) and each.by_house
    ):
        if document := fiscal_document(tx, context, fuf.portfolio, str(fuf)):
            queue(tx, fuf.portfolio)
            _refuse_faults([comparing.of_type(cfdi, document), comparing.of_lines(cfdi, document)])
            for row in issued(tx, fuf.portfolio, folio=str(fuf)):
                if row.close == document.close:
                    return row
    raise InputError(
        "It is the house's, but no document awaits it. Close its period again first, and release "
        "it if it is backdated."
    )


def _of_a_payment(tx: Tx, context: Context, cfdi: Cfdi) -> IssuedCfdi:
    """Find it by what it pays, since the restored books may number complements otherwise."""
    told = {
        (payment.paid_on, payment.form, each.uuid, each.instalment, each.paid)
        for payment in cfdi.payments
        for each in payment.documents
    }
    for invoice in filter(None, (with_uuid(tx, uuid) for _, _, uuid, _, _ in told)):
        queue(tx, invoice.portfolio)
        sql = "SELECT entry_key FROM application WHERE (portfolio, folio) = (:p, :folio)"
        keys = tx.column(sql, p=invoice.portfolio, folio=invoice.folio)
        obsolete = issued(tx, invoice.portfolio, entry_key=keys, only_obsolete=True)
        for row in issued(tx, invoice.portfolio, entry_key=keys):
            with suppress(WaitsError):
                own = complement_of(tx, context, row)
                paid = {
                    (own.paid_on, own.form, n.uuid, n.instalment, n.paid) for n in own.documents
                }
                if paid == told and row not in obsolete:
                    return row
    raise InputError(
        "It is the house's, but the books have no such payment. Load its invoice and match the "
        "bank's line first. If that payment was undone, cancel this in the PAC's portal."
    )


def _give_folio(tx: Tx, row: IssuedCfdi, folio: str) -> None:
    """Give a complement the folio in its XML, by exchange with any that waits under that one."""
    for other in issued(tx, row.portfolio, folio=folio, state=["queued"]):
        move(tx, other, "queued", folio=row.folio)
    move(tx, replace(row, state="stamped"), "stamped", folio=folio)
