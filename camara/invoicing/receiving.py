"""A party's CFDI is answered at once, with every reason, and kept whether accepted or not."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from decimal import Decimal

from camara import archive
from camara.access.actions import record
from camara.billing.open_items import postpone
from camara.context import Context
from camara.core.errors import InputError
from camara.core.money import ZERO, total
from camara.core.text import one_line
from camara.core.translation import Translator
from camara.db.database import Tx, as_json
from camara.folios import find_folios
from camara.folios.reading import AnyFuf
from camara.integrations.cfdi import MAX_CFDI_BYTES, Cfdi, CfdiPayment, Check, check_cfdi, read_cfdi
from camara.invoicing import comparing
from camara.invoicing.comparing import check
from camara.invoicing.documents import (
    RELATION_OF_KIND,
    REPLACES,
    FiscalDocument,
    fiscal_document,
    house_as_taxpayer,
    payment_form,
)
from camara.invoicing.standing import ComplementOwed, accepted_uuid, complements_owed
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.registry.parties import parties

_MOST_FOLIOS_TRIED = 50
_HAD_ONE = """
SELECT true FROM cfdi_received
WHERE accepted AND (portfolio, fuf, close) = (:p, :fuf, :close) AND number < :n LIMIT 1
"""


@dataclass(frozen=True, slots=True)
class Upload:
    """Of an oversized file, `xml` need hold only the beginning, which is kept as evidence."""

    name: str
    xml: bytes
    pdf: bytes | None = None
    # The party that uploaded it, to which no other party's document exists.
    sender: str | None = None
    # Treasury's word that it came another way, on an earlier day.
    received_on: date | None = None


@dataclass(slots=True)
class Answer:
    upload: Upload
    checks: list[Check] = field(default_factory=list)
    cfdi: Cfdi | None = None
    portfolio: str | None = None
    party: str | None = None
    document: FiscalDocument | None = None
    replaces: list[str] = field(default_factory=list)
    # For a complement, what it says was paid, by portfolio, FUF and form of payment.
    payments: dict[tuple[str, str, str], Decimal] = field(default_factory=dict)
    postponed_to: date | None = None
    # Whether this very file had been accepted, so that nothing follows from it now.
    is_repeated: bool = False

    @property
    def faults(self) -> list[str]:
        return [each.detail for each in self.checks if each.outcome == "failed"]


def receive(tx: Tx, context: Context, upload: Upload, authorities: Sequence[bytes]) -> Answer:
    answer, house = Answer(upload, party=upload.sender), house_as_taxpayer(context)
    tx.lock("received CFDIs")
    if upload.received_on and was_accepted(tx, upload):
        return _dated_again(tx, context, upload, upload.received_on)
    sql = "SELECT portfolio, party FROM cfdi_accepted WHERE xml = :xml"
    if (same := tx.row(sql, xml=archive.digest(upload.xml))) and upload.sender in (
        None,
        same.party,
    ):
        return Answer(
            upload, [], read_cfdi(upload.xml), same.portfolio, same.party, is_repeated=True
        )
    try:
        answer.cfdi = cfdi = read_cfdi(upload.xml)
        answer.checks += check_cfdi(upload.xml, authorities)
    except InputError as error:
        why = Translator("es")(str(error))
        answer.checks.append(check("file", f"El archivo no es un CFDI legible: {why}"))
    else:
        sql = "SELECT party, received_on FROM cfdi_received WHERE accepted AND uuid = :u"
        seen = tx.row(sql, u=cfdi.uuid)
        # Whether another party's was accepted is not for the sender to learn.
        if seen is None or upload.sender not in (None, seen.party):
            (_as_complement if cfdi.type == "P" else _as_document)(tx, context, answer, cfdi)
        if not (seen and upload.sender not in (None, seen.party) and answer.faults):
            fault = f"El UUID {cfdi.uuid} ya fue aceptado el {seen.received_on}." if seen else None
            answer.checks.append(check("uuid", fault))
        issuer = parties(tx, context.today)[answer.party].rfc if answer.party else None
        answer.checks += comparing.of_parties(cfdi, issuer, house.rfc)
        if upload.received_on:
            answer.checks.append(check("received on", _cannot_have_come(context, upload, cfdi)))
    keep(tx, context, answer)
    return answer


def was_accepted(tx: Tx, upload: Upload) -> bool:
    sql = "SELECT true FROM cfdi_received WHERE accepted AND xml = :digest"
    return bool(tx.value(sql, digest=archive.digest(upload.xml)))


def store(tx: Tx, context: Context, answer: Answer, received_on: date) -> int:
    """Keep a file with its checks, and return its number."""
    upload, cfdi, document = answer.upload, answer.cfdi, answer.document
    number: int = tx.value(
        """
        INSERT INTO cfdi_received VALUES (DEFAULT, :name, :xml, :pdf, :today, :actor, :accepted,
            :checks, :uuid, :total, :portfolio, :party, :fuf, :close, :replaces) RETURNING number
        """,
        name=one_line(upload.name),
        xml=archive.keep(tx, upload.xml[: MAX_CFDI_BYTES + 1]),
        pdf=upload.pdf and archive.keep(tx, upload.pdf),
        today=received_on,
        actor=context.actor,
        accepted=not answer.faults,
        checks=as_json(
            [asdict(each) | {"detail": one_line(each.detail)} for each in answer.checks]
        ),
        uuid=cfdi and cfdi.uuid,
        total=cfdi and cfdi.total,
        portfolio=answer.portfolio,
        party=answer.party,
        fuf=document and document.fuf,
        close=document and document.close,
        replaces=answer.replaces,
    )
    return number


def keep(tx: Tx, context: Context, answer: Answer) -> None:
    """Store an answer, and carry out what follows from it."""
    upload, cfdi, document = answer.upload, answer.cfdi, answer.document
    number = store(tx, context, answer, context.today)
    if answer.faults:
        # A file that only cites a party's folio is no reason to write to that party.
        if cfdi and answer.party and cfdi.issuer == parties(tx, context.today)[answer.party].rfc:
            subject, body = f"CFDI rechazado: {cfdi.uuid or upload.name}", "\n".join(answer.faults)
            raise_notice(tx, context.today, f"cfdi:{number}", subject, body, party=answer.party)
        return
    if upload.received_on:
        _note_received_on(tx, context, number, answer, upload.received_on)
    for (portfolio, fuf, form), paid in answer.payments.items():
        tx.insert(
            "cfdi_payment", complement=number, portfolio=portfolio, fuf=fuf, form=form, paid=paid
        )
    # A mere replacement of an invoice that came in time is not late.
    if document and not tx.value(
        _HAD_ONE, p=document.portfolio, fuf=document.fuf, close=document.close, n=number
    ):
        answer.postponed_to = postpone_if_late(tx, context, document, upload.received_on)


def _cannot_have_come(context: Context, upload: Upload, cfdi: Cfdi) -> str | None:
    day, issued_on = upload.received_on, cfdi.issued_at.date()
    if day and not issued_on <= day <= context.today:
        return f"No pudo recibirse el {day}: se emitió el {issued_on}, y hoy es {context.today}."
    return None


def _dated_again(tx: Tx, context: Context, upload: Upload, day: date) -> Answer:
    """Give an accepted CFDI the day on which it really came, and pay it by that day."""
    sql = (
        "SELECT number, portfolio, party, fuf, close FROM cfdi_received WHERE accepted AND xml = :x"
    )
    [row] = tx.rows(sql, x=archive.digest(upload.xml))
    cfdi = read_cfdi(upload.xml)
    checks = [check("received on", _cannot_have_come(context, upload, cfdi))]
    answer = Answer(upload, checks, cfdi, row.portfolio, row.party)
    if answer.faults:
        return answer
    lock_ledger(tx, row.portfolio)
    answer.document = document = row.fuf and fiscal_document(tx, context, row.portfolio, row.fuf)
    _note_received_on(tx, context, row.number, answer, day)
    is_first = not tx.value(_HAD_ONE, p=row.portfolio, fuf=row.fuf, close=row.close, n=row.number)
    if document and document.close == row.close and is_first:
        on_time = context.calendar.on_or_after(document.due_on)
        postpone(tx, document.portfolio, document.fuf, on_time)
        answer.postponed_to = postpone_if_late(tx, context, document, day)
    return answer


def _note_received_on(tx: Tx, context: Context, number: int, answer: Answer, day: date) -> None:
    tx.insert("cfdi_receipt", upload=number, received_on=day, told_by=context.actor)
    uuid = answer.cfdi and answer.cfdi.uuid
    record(tx, context.actor, "date CFDI", answer.portfolio, uuid=uuid, on=day)


def _as_document(tx: Tx, context: Context, answer: Answer, cfdi: Cfdi) -> None:
    document = _document_cited(tx, context, cfdi, answer.upload.sender)
    missing = "No cita el FUF de ningún documento vigente que usted deba emitir."
    answer.checks.append(check("fuf", None if document else missing))
    if document is None:
        return
    answer.document, answer.portfolio, answer.party = document, document.portfolio, document.party
    wanted: dict[str, dict[str, str | None]] = {}
    if document.kind in RELATION_OF_KIND:
        adjusted = {fuf: accepted_uuid(tx, document.portfolio, fuf) for fuf in document.adjusts}
        wanted[RELATION_OF_KIND[document.kind]] = adjusted
    if earlier := accepted_uuid(tx, document.portfolio, document.fuf):
        answer.replaces.append(earlier)
        if tx.value("SELECT status FROM sat_status WHERE uuid = :u", u=earlier) != "cancelled":
            wanted[REPLACES] = {document.fuf: earlier}
    answer.checks += comparing.of_type(cfdi, document), comparing.of_relations(cfdi, wanted)
    answer.checks.append(comparing.of_lines(cfdi, document))


def _document_cited(
    tx: Tx, context: Context, cfdi: Cfdi, sender: str | None
) -> FiscalDocument | None:
    """A note may also mention the invoice that it adjusts, so the FULs decide between them."""
    texts = dict.fromkeys([cfdi.text, *(concept.text for concept in cfdi.concepts)])
    cited = dict.fromkeys(folio for text in texts for folio in find_folios(text))
    fufs = [each for each in cited if isinstance(each, AnyFuf) and not each.by_house]
    fufs = [each for each in fufs if sender in (None, each.key)]

    def found() -> list[FiscalDocument]:
        documents = (
            fiscal_document(tx, context, f.portfolio, str(f)) for f in fufs[:_MOST_FOLIOS_TRIED]
        )
        return list(filter(None, documents))

    for portfolio in sorted({each.portfolio for each in found()}):
        lock_ledger(tx, portfolio)
    return max(found(), key=lambda each: comparing.lines_cited(cfdi, each), default=None)


def _as_complement(tx: Tx, context: Context, answer: Answer, cfdi: Cfdi) -> None:
    answer.replaces += tx.column(
        "SELECT uuid FROM cfdi_accepted "
        "WHERE fuf IS NULL AND uuid = ANY(:uuids) AND party = ANY(:own)",
        uuids=list(cfdi.relations.get(REPLACES, ())),
        own=[
            party.key for party in parties(tx, context.today).values() if party.rfc == cfdi.issuer
        ],
    )
    paid = [(payment, each) for payment in cfdi.payments for each in payment.documents]
    faults = [] if paid else ["No relaciona ningún documento pagado."]
    for payment, each in paid:
        sql = "SELECT portfolio, party, fuf FROM cfdi_accepted WHERE uuid = :u AND fuf IS NOT NULL"
        row = tx.row(sql, u=each.uuid)
        if row is None or (answer.party or row.party) != row.party:
            faults.append(f"El UUID {each.uuid} no es de una factura suya que hayamos aceptado.")
            continue
        answer.portfolio, answer.party = row.portfolio, row.party
        key = row.portfolio, row.fuf, payment.form
        answer.payments[key] = answer.payments.get(key, ZERO) + each.paid
        owed = list(
            complements_owed(tx, context, row.portfolio, fuf=row.fuf, without=answer.replaces)
        )
        faults += _unlike_our_payments(context, row.fuf, payment, answer.payments[key], owed)
    answer.checks.append(check("payments", " ".join(faults)))


def _unlike_our_payments(
    context: Context,
    fuf: str,
    payment: CfdiPayment,
    declared: Decimal,
    owed: Sequence[ComplementOwed],
) -> Iterator[str]:
    """The party's bank may have dated a transfer a business day after ours."""
    alike = [each for each in owed if payment_form(each.kind) == payment.form]
    if not any(
        each.paid_on <= payment.paid_on <= context.calendar.add(each.paid_on, 1) for each in alike
    ):
        pending = "; ".join(f"{each.paid_on}, forma {payment_form(each.kind)}" for each in owed)
        yield (
            f"Ningún pago de {fuf} con fecha {payment.paid_on} y forma {payment.form} carece de "
            f"complemento. Pendientes: {pending or 'ninguno'}."
        )
    elif declared > (uncovered := total(each.uncovered for each in alike)):
        yield f"Declara {declared:,} pagados de {fuf}, y solo {uncovered:,} carecen de complemento."


def postpone_if_late(
    tx: Tx, context: Context, document: FiscalDocument, received_on: date | None
) -> date | None:
    """A late invoice is paid in the first later cycle that it is in time for (Guide 9.4.9)."""
    then = replace(context, today=received_on or context.today)
    payday = then.rulebook(tx, document.portfolio).payday_of_invoice(document.due_on)
    moved = payday > document.due_on and postpone(tx, document.portfolio, document.fuf, payday)
    return payday if moved else None
