"""A daily statement as a PDF in Spanish, drawn from its XML and from nothing else."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from camara.core.money import rounded, total
from camara.integrations import pdf
from camara.integrations.ecd import DailyStatement, Invoice, read_ecd
from camara.integrations.pdf import Block, Card, Cell, Column, Noted, Tone
from camara.integrations.pdf.spanish import long_date, money, number, weekday_date
from camara.rulebooks.daily.billed import BilledDocument, BilledLine, documents

_TITLE = "Estado de cuenta diario"
_OPERATOR = "Operador del mercado"
_SIGNS = "Un importe positivo es a su favor; uno negativo (-) es a su cargo. Cifras en pesos."
_ESTIMATED = (
    "Se emitió con datos estimados, por una emergencia (Manual de Estado de Cuenta, Facturación "
    "y Pagos, 6.1). Se paga en las fechas indicadas y se corrige en una reliquidación."
)
_PRICE_PLACES = 6


def ecd_pdf(xml: bytes, mark: str = "") -> bytes:
    """The same XML always gives the same bytes, so the PDF need not be made at the close."""
    statement = read_ecd(xml)
    title = f"{_TITLE} ESTIMADO" if statement.estimated else _TITLE
    frame = pdf.Frame(
        f"{title} · {long_date(statement.operating_day)} · Cuenta {statement.account}",
        _OPERATOR,
        f"FUECD {statement.fuecd}",
        mark,
    )
    billed = [each for each in documents(statement) if _shown(each)]
    blocks = [
        pdf.title(title),
        *_identity(statement),
        *_to_pay([each for each in billed if each.total < 0], statement.clabe),
        *_to_receive([each for each in billed if each.total > 0]),
    ]
    if billed:
        blocks += [pdf.page_break(), *_details(billed)]
    return pdf.render(frame, blocks)


def _identity(statement: DailyStatement) -> Iterator[Block]:
    if statement.estimated:
        yield pdf.cards(Card("Aviso", "Los importes son estimados", [_ESTIMATED]))
    keys = (("Participante", statement.participant), ("Sistema", statement.system))
    yield pdf.cards(
        Card("Cuenta", statement.account, [" · ".join(f"{a} {b}" for a, b in keys if b)]),
        Card("Día de operación", long_date(statement.operating_day)),
        Card("FUECD", statement.fuecd, [f"Emitido el {long_date(statement.issued_on)}"]),
    )


def _to_pay(owed: Sequence[BilledDocument], clabe: str) -> Iterator[Block]:
    if not owed:
        yield from pdf.heading("Usted no paga nada por este estado de cuenta")
        return
    reference = owed[0].fuf if len({each.fuf for each in owed}) == 1 else "El FUF de cada documento"
    facts = [
        *(("Fecha límite de pago", day) for day in _days(owed)),
        *([("CLABE del operador", clabe)] if clabe else []),
        ("Escriba en el concepto", reference),
    ]
    remark = "Con IVA. Pague el total: no se compensa con lo que el operador le paga a usted."
    yield pdf.key_figure("Usted paga al operador", _figure(owed), facts, remark, Tone.PAY)
    yield _overview(owed)


def _to_receive(due: Sequence[BilledDocument]) -> Iterator[Block]:
    if not due:
        yield from pdf.heading("Usted no recibe nada por este estado de cuenta")
        return
    facts = [("Fecha de pago", day) for day in _days(due)]
    remark = "Con IVA."
    if any(each.invoice.issuer == "participante" for each in due):
        remark += " Si usted entrega tarde su CFDI, el pago pasa a un ciclo posterior."
    yield pdf.key_figure("El operador le paga a usted", _figure(due), facts, remark, Tone.RECEIVE)
    yield _overview(due)


def _figure(billed: Sequence[BilledDocument]) -> str:
    return f"{money(abs(total(each.total for each in billed)))} MXN"


def _days(billed: Sequence[BilledDocument]) -> list[str]:
    return [weekday_date(day) for day in sorted({each.due for each in billed})]


def _overview(billed: Sequence[BilledDocument]) -> Block:
    """With no signs, as on a CFDI: the box above says which way the money goes."""
    texts = [Column("Documento"), Column("FUF", least_width=118), Column("Lo emite")]
    rows = [
        [
            _kind(each.invoice),
            each.fuf,
            _issuer(each.invoice),
            *_numbers(*(-n if each.total < 0 else n for n in (each.amount, each.iva, each.total))),
        ]
        for each in billed
    ]
    return pdf.table([*texts, *_numeric("Importe", "IVA", "Total")], rows)


def _details(billed: Sequence[BilledDocument]) -> Iterator[Block]:
    yield from pdf.heading("Detalle por documento")
    yield pdf.note(f"{_SIGNS} Se omiten los conceptos en cero y los documentos vacíos.")
    for document in billed:
        invoice = document.invoice
        yield from pdf.subheading(
            f"{_kind(invoice)} que emite {_issuer(invoice)} · FUF {document.fuf} · "
            f"Vence el {long_date(document.due)}"
        )
        if remark := _remark(invoice):
            yield pdf.note(remark)
        yield _lines(document)


def _remark(invoice: Invoice) -> str:
    day, person = invoice.operating_day, invoice.taxpayer
    parts = [
        f"Reliquidación {invoice.version} del {long_date(day)}" if invoice.version and day else "",
        person.name,
        person.rfc and f"RFC {person.rfc}",
        invoice.bank_reference and f"Referencia bancaria {invoice.bank_reference}",
    ]
    return " · ".join(filter(None, parts))


def _lines(document: BilledDocument) -> Block:
    is_note = document.invoice.version > 0
    titles = ("Antes", "Ahora", "Diferencia") if is_note else ("Importe",)
    rows: list[list[Cell]] = [
        [
            _concept(line),
            *(_numbers(line.previous, line.new) if is_note else ()),
            *_numbers(line.amount, line.iva, line.amount + line.iva),
        ]
        for line in _shown(document)
    ]
    sums = _numbers(document.amount, document.iva, document.total)
    last = ["Total del documento", *[""] * (len(titles) - 1), *sums]
    return pdf.table([Column("Concepto y FUL"), *_numeric(*titles, "IVA", "Total")], rows, last)


def _concept(line: BilledLine) -> Cell:
    concept, parts = line.concept, []
    if measure := concept.measure:
        if measure.quantity is not None:
            parts.append(f"Cantidad: {_short(measure.quantity)} {measure.unit}".strip())
        if measure.price is not None:
            parts.append(f"Precio: {_short(measure.price)}")
    return Noted(concept.description, [concept.ful, *([" · ".join(parts)] if parts else [])])


def _short(value: Decimal) -> str:
    """CENACE's annexes run to sixteen decimals."""
    cut = rounded(value, _PRICE_PLACES)
    return number(value if value == cut else cut)


def _shown(document: BilledDocument) -> list[BilledLine]:
    return [line for line in document.lines if line.amount or line.iva]


def _kind(invoice: Invoice) -> str:
    if invoice.type.endswith("notadebito"):
        return "Nota de débito"
    if invoice.type.endswith("notacredito"):
        return "Nota de crédito" if invoice.version else "Nota de crédito bilateral"
    return "Factura"


def _issuer(invoice: Invoice) -> str:
    return "usted" if invoice.issuer == "participante" else "el operador"


def _numeric(*titles: str) -> list[Column]:
    return [Column(title, numeric=True, least_width=70) for title in titles]


def _numbers(*amounts: Decimal) -> list[str]:
    return [number(rounded(amount)) for amount in amounts]
