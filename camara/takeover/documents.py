"""The documents that were still open on the eve, and the CFDIs of history."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from camara.billing.history_payments import LeftOpen
from camara.billing.open_items import OpenItem, items_named, spread
from camara.context import Context
from camara.core.errors import Fault, Faults, InputError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.folios import Fuf
from camara.integrations.cfdi import Cfdi, read_cfdi
from camara.integrations.tables.specs_takeover import LATE_PAYMENTS, OPEN_DOCUMENTS
from camara.invoicing.documents import REPLACES
from camara.invoicing.history import adopt, document_of_history
from camara.invoicing.receiving import Upload, postpone_if_late
from camara.registry.listed_rows import Listed
from camara.takeover.folder import Folder

Read = tuple[Upload, Cfdi]


def read_cfdis(folder: Folder) -> list[Read]:
    """Read each once, and pass over those that another replaces."""
    faults, found = Faults(), dict[str | None, Read]()
    for upload in folder.cfdis:
        try:
            cfdi = read_cfdi(upload.xml)
            found.setdefault(cfdi.uuid or upload.name, (upload, cfdi))
        except InputError as error:
            faults.add(Fault(upload.name, error.args[0]))
    faults.raise_if_any()
    replaced = {uuid for _, cfdi in found.values() for uuid in cfdi.relations.get(REPLACES, ())}
    return [each for uuid, each in found.items() if uuid not in replaced]


def left_open(
    tx: Tx, portfolio: str, folder: Folder, items: Sequence[OpenItem], eve: date
) -> dict[str, LeftOpen]:
    """Return what the folder leaves on each item. A statement's amount is spread over its own."""
    faults, left = Faults(), dict[str, LeftOpen]()
    rows, of_history = folder.rows(OPEN_DOCUMENTS), {each.folio for each in items}
    named: dict[str | None, list[OpenItem]] = defaultdict(list)
    for item in items_named(tx, portfolio, [row.text("folio") for row in rows]):
        for folio in (item.folio, item.fuec) if item.fuec or item.folio in of_history else ():
            named[folio].append(item)
    for row in rows:
        own = named.get(row.text("folio"), [])
        if fault := next(_misfits(row, own, left), None):
            faults.add(fault)
        else:
            left |= _shared_out(row, [each for each in own if each.open])
    by_folio = {each.folio: each for each in items}
    for row in folder.rows(LATE_PAYMENTS):
        late = by_folio.get(row.text("folio"))
        if fault := _add_late_payment(row, late, left, eve):
            faults.add(fault)
    faults.raise_if_any()
    return left


def with_instalments(
    left: Mapping[str, LeftOpen], cfdis: Sequence[Read], fufs: Mapping[str | None, str]
) -> dict[str, LeftOpen]:
    """Count by the folder's payment complements the instalments that it does not give."""
    last: dict[str, int] = defaultdict(int)
    for paid in (n for _, cfdi in cfdis for payment in cfdi.payments for n in payment.documents):
        if fuf := fufs.get(paid.uuid):
            last[fuf] = max(last[fuf], paid.instalment)
    return {
        folio: replace(each, instalments=last.get(folio)) if each.instalments is None else each
        for folio, each in left.items()
    }


def adopt_cfdis(
    tx: Tx,
    context: Context,
    portfolio: str,
    folder: Folder,
    cfdis: Sequence[Read],
    authorities: Sequence[bytes],
) -> dict[str | None, str]:
    """Give each invoice and note to its document, and return the documents by UUID."""
    faults, rows, fufs = Faults(), folder.rows(OPEN_DOCUMENTS), dict[str | None, str]()
    by_folio, by_uuid = ({n.text(key): n for n in rows if n.text(key)} for key in ("folio", "uuid"))
    for upload, cfdi in (each for each in cfdis if each[1].type != "P"):
        row = by_uuid.pop(cfdi.uuid or "", None)
        try:
            named = [Fuf.parse(row.text("folio"))] if row else []
            document = document_of_history(tx, context, cfdi, named)
            if document is None or document.portfolio != portfolio:
                raise InputError("it cites no document of history. Give its uuid in open_documents")
            row = by_folio.get(document.fuf)
            received_on = row.day("received_on") if row else None
            adopt(tx, context, document, (upload, cfdi), authorities, received_on)
            fufs[cfdi.uuid] = document.fuf
            if row and received_on and not (document.by_house or row.day("due")):
                postpone_if_late(tx, context, document, received_on)
        except InputError as error:
            faults.add(Fault(upload.name, error.args[0]))
    for row in by_uuid.values():
        faults.add(row.fault("uuid", say("the folder has no invoice or note with this UUID")))
    faults.raise_if_any()
    return fufs


def _misfits(row: Listed, own: Sequence[OpenItem], left: Mapping[str, LeftOpen]) -> Iterator[Fault]:
    amount, held = row.amount("open"), row.amount_if_any("held") or ZERO
    most, most_held = total(each.open for each in own), total(each.held for each in own)
    if not own:
        yield row.fault("folio", say("history has no such document or statement"))
    if any(each.folio in left for each in own):
        yield row.fault("folio", say("it is listed both by itself and with its statement"))
    if amount > most:
        problem = say(
            "history bills only {:,} on it, after set-offs. List what was really billed", most
        )
        yield row.fault("open", problem)
    if held > min(amount, most_held):
        yield row.fault("held", say("history holds only {:,} of it", min(amount, most_held)))


def _shared_out(row: Listed, own: Sequence[OpenItem]) -> dict[str, LeftOpen]:
    """A statement's first documents are paid first, and what is held is paid last."""
    last_first = sorted(own, key=lambda each: (bool(each.held), own.index(each)), reverse=True)
    still = spread(row.amount("open"), ((each.folio, each.open) for each in last_first))
    room = [(each.folio, min(each.held, still.get(each.folio, ZERO))) for each in last_first]
    told = row.amount_if_any("held")
    held = dict(room) if told is None else spread(told, room)
    instalments = int(row.text("instalments")) if row.text("instalments") else None
    return {
        n.folio: LeftOpen(
            still.get(n.folio, ZERO), held.get(n.folio, ZERO), row.day("due"), instalments
        )
        for n in own
    }


def _add_late_payment(
    row: Listed, item: OpenItem | None, left: dict[str, LeftOpen], eve: date
) -> Fault | None:
    if item is None or item.side != "receivable":
        return row.fault("folio", say("no party owed such a document in history"))
    stays = left.get(item.folio, LeftOpen(ZERO, ZERO))
    paid_on, amount = row.day("paid_on"), row.amount("paid")
    due_on = stays.due_on or row.day("due") or item.due_on
    if not (paid_on and due_on < paid_on <= eve):
        return row.fault("paid_on", say("expected a day after {}, and by the eve, {}", due_on, eve))
    unsaid = item.open - stays.open - total(each for _, each in stays.paid_late)
    if not 0 < amount <= unsaid:
        return row.fault("paid", say("expected more than nothing, and at most {:,}", unsaid))
    left[item.folio] = replace(
        stays, due_on=due_on, paid_late=(*stays.paid_late, (paid_on, amount))
    )
    return None
