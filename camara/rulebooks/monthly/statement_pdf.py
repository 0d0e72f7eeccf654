"""A statement as a PDF in Spanish, drawn from its archived XML and from nothing else."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from camara.core.calendar import Month
from camara.core.errors import InputError
from camara.integrations import pdf
from camara.integrations.pdf import Block, Card, Cell, Column, Noted, Tone
from camara.integrations.pdf.spanish import long_date, money, month_name, number, weekday_date
from camara.integrations.xml import Element, parse_xml
from camara.rulebooks.monthly.statement_xml import NAMESPACE
from camara.settlement.long_term.annexes import DAILY_OUTPUT

_SIGNS = "Un importe positivo es a su favor; uno negativo (-) es a su cargo. Cifras en pesos."
_ISSUERS = {"usuario": "usted", "cámara": "la Cámara"}
_AMOUNTS = ("importe", "iva", "total")
_MEASURE = ("cantidad", "precio")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_DAYS_ACROSS = 4
_ROOM_FOR_CHART = 340


def statement_pdf(xml: bytes, subtitle: Callable[[str, str], str], mark: str = "") -> bytes:
    """Print a statement. `subtitle` words its portfolio and its contract."""
    root = parse_xml(xml)
    if root.tag != f"{{{NAMESPACE}}}EstadoDeCuenta":
        raise InputError("this XML is not a statement of the clearing house")
    fuec, origin = root.attrib["fuec"], _one(root, "Origen").attrib
    title = f"Estado de cuenta {root.attrib['tipo']}"
    frame = pdf.Frame(
        f"{title} · {_period(root)} · {_one(root, 'Usuario').attrib['nombre']}",
        _one(root, "Camara").attrib["nombre"],
        f"FUEC {fuec} · Insumos: versión {origin['insumos']} · Reglas: {origin['reglas'][:12]}",
        mark,
    )
    under = pdf.paragraph(subtitle(root.attrib["subasta"], root.attrib["contrato"]))
    front = [
        pdf.title(title),
        under,
        *_identity(root),
        _payment(root),
        *_to_issue(root),
        *_summary(root),
    ]
    return pdf.render(frame, [*front, pdf.page_break(), *_details(root), *_annexes(root)])


def _identity(root: Element) -> Iterator[Block]:
    yield pdf.cards(_person("De", _one(root, "Camara")), _person("Para", _one(root, "Usuario")))
    yield pdf.cards(
        Card("Periodo", _period(root), [f"Emitido el {long_date(_day(root, 'fechaEmision'))}"]),
        Card("Folio Único de Estado de Cuenta (FUEC)", root.attrib["fuec"]),
    )


def _person(label: str, person: Element) -> Card:
    keys = (("RFC", person.get("rfc")), ("Clave", person.get("clave")))
    known = " · ".join(f"{name} {value}" for name, value in keys if value)
    details = [known, person.get("domicilio", ""), person.get("correo", "")]
    return Card(label, person.attrib["nombre"], details)


def _payment(root: Element) -> Block:
    payment = _one(root, "Pago")
    net, held = Decimal(payment.attrib["neto"]), Decimal(payment.get("retenido", "0"))
    due = weekday_date(_day(payment, "fecha"))
    clabe, reference = payment.get("clabe", ""), payment.attrib["referencia"]
    figure = f"{money(abs(net))} MXN"
    if not net:
        remark = "Los documentos se compensan entre sí: ni usted ni la Cámara transfieren nada."
        return pdf.key_figure("No hay nada que pagar", figure, [], remark, Tone.NEUTRAL)
    if net < 0:
        facts = [
            ("Fecha límite de pago", due),
            *([("CLABE de la Cámara", clabe)] if clabe else []),
            ("Escriba en el concepto", reference),
        ]
        remark = "Importe neto, con IVA. Con ese concepto identificamos su transferencia."
        return pdf.key_figure("Usted paga a la Cámara", figure, facts, remark, Tone.PAY)
    account = [("A su CLABE", clabe), ("Referencia", reference)]
    if not held:
        facts = [("Fecha de pago", due), *account]
        remark = "Importe neto, con IVA."
        return pdf.key_figure("La Cámara le paga a usted", figure, facts, remark, Tone.RECEIVE)
    facts = [("Retenido", f"{money(held)}, hasta que la central opere")]
    if held < net:
        caption = "La Cámara le debe a usted, y retiene una parte"
        facts.append(("Se le paga", f"{money(net - held)}, el {due}"))
    else:
        caption = "La Cámara le debe a usted, y lo retiene por ahora"
        facts.append(("Vencimiento, sin la retención", due))
    remark = "Importe neto, con IVA. Lo retenido espera a que opere la central o su parte faltante."
    return pdf.key_figure(caption, figure, [*facts, *account], remark, Tone.NEUTRAL)


def _to_issue(root: Element) -> Iterator[Block]:
    yield from pdf.heading("Comprobantes que usted debe emitir")
    own = [each for each in _all(root, "Documento") if each.get("emisor") == "usuario"]
    if not own:
        yield pdf.paragraph("Ninguno: la Cámara emite todos los de este estado de cuenta.")
        return
    rows = [
        [
            _kind(each),
            each.attrib["fuf"],
            long_date(_day(each, "fechaFactura")) if each.get("fechaFactura") else "",
            # A CFDI has no negative amounts: its kind says which way they go.
            *(number(abs(Decimal(each.attrib[name]))) for name in _AMOUNTS),
        ]
        for each in own
    ]
    yield pdf.table(_overview("CFDI", "A más tardar el", "Subtotal"), rows)
    house = _one(root, "Camara")
    rfc = f", RFC {house.get('rfc')}" if house.get("rfc") else ""
    yield pdf.note(
        f"Receptor: {house.attrib['nombre']}{rfc}. "
        "Un CFDI tardío puede aplazar al siguiente ciclo el pago a su favor."
    )


def _summary(root: Element) -> Iterator[Block]:
    rows = [
        [
            _kind(each),
            each.attrib["fuf"],
            _ISSUERS[each.attrib["emisor"]],
            *_numbers(each, _AMOUNTS),
        ]
        for each in _all(root, "Documento")
    ]
    net = _numbers(_one(root, "Pago"), ["neto"])
    yield from pdf.heading("Cómo se llega al neto")
    yield pdf.table(
        _overview("Documento", "Lo emite", "Importe"), rows, ["Neto", "", "", "", "", *net]
    )
    yield pdf.note(f"{_SIGNS} Solo se transfiere el neto.")


def _overview(kind: str, detail: str, amount: str) -> list[Column]:
    texts = [Column(kind), Column("FUF", least_width=108), Column(detail, least_width=108)]
    return [*texts, *_numeric(amount, "IVA", "Total")]


def _details(root: Element) -> Iterator[Block]:
    yield from pdf.heading("Detalle por documento")
    yield pdf.note(
        f"{_SIGNS} El precio es informativo: el importe entre la cantidad. "
        "No pague un documento por separado: todos están en el neto de la primera página."
    )
    for document in _all(root, "Documento"):
        issuer = _ISSUERS[document.attrib["emisor"]]
        yield from pdf.subheading(
            f"{_kind(document)} que emite {issuer} · FUF {document.attrib['fuf']} · "
            f"Vence el {long_date(_day(document, 'fechaPago'))}"
        )
        yield from _lines(document)


def _lines(document: Element) -> Iterator[Block]:
    """An invoice can hold both this period's lines and ones that an earlier period lacked."""
    lines = _all(document, "Liquidacion")
    originals = [_original(each) for each in lines if "importeAnterior" not in each.attrib]
    corrections = [_correction(each) for each in lines if "importeAnterior" in each.attrib]
    total = ["Total del documento", "", "", *_numbers(document, _AMOUNTS)]
    concept = Column("Concepto y FUL")
    if originals:
        columns = [concept, *_numeric("Cantidad", "Precio", "Importe", "IVA", "Total")]
        yield pdf.table(columns, originals, () if corrections else total)
    if corrections:
        columns = [concept, *_numeric("Antes", "Ahora", "Diferencia", "IVA", "Total")]
        yield pdf.table(columns, corrections, total)


def _original(line: Element) -> list[Cell]:
    concept = Noted(line.attrib["descripcion"], [line.attrib["ful"]])
    if "cantidad" not in line.attrib:
        return [concept, "", "", *_numbers(line, _AMOUNTS)]
    (quantity, price), unit = _numbers(line, _MEASURE), line.get("unidad", "")
    measure = [Noted(quantity, [unit]), Noted(price, [unit and f"por {unit}"])]
    return [concept, *measure, *_numbers(line, _AMOUNTS)]


def _correction(line: Element) -> list[Cell]:
    notes = [line.attrib["ful"], f"Periodo corregido: {_period(line).lower()}"]
    if "cantidad" in line.attrib:
        quantity, price = _numbers(line, _MEASURE)
        notes.append(f"Ahora: {quantity} {line.get('unidad', '')} a {price}")
    amounts = _numbers(line, ("importeAnterior", "importeCorregido", *_AMOUNTS))
    return [Noted(line.attrib["descripcion"], notes), *amounts]


def _annexes(root: Element) -> Iterator[Block]:
    charges = {
        line.attrib["cargo"]: line.attrib["descripcion"]
        for line in root.iter(f"{{{NAMESPACE}}}Liquidacion")
    }
    for place, annex in enumerate(_all(root, "Anexo"), 1):
        title = f"Anexo {place}. {annex.attrib['titulo']}"
        titles = [each.text or "" for each in _all(annex, "Columna")]
        rows = [[cell.text or "" for cell in row] for row in _all(annex, "Fila")]
        if annex.get("clave") == DAILY_OUTPUT:
            yield from pdf.heading(title, _ROOM_FOR_CHART)
            yield from _daily_output(titles, rows)
        else:
            yield from pdf.heading(title)
            yield _annex_table(titles, rows, charges)


def _annex_table(
    titles: Sequence[str], rows: Sequence[Sequence[str]], charges: Mapping[str, str]
) -> Block:
    """The first column names the row, so a year or a contract there is not taken for a number."""
    columns = [
        Column(
            f"{charges[title]} ({title})" if title in charges else title,
            place > 0 and all(_NUMBER.fullmatch(row[place]) for row in rows if row[place]),
            least_width=min(95, 460 / len(titles)),
        )
        for place, title in enumerate(titles)
    ]
    cells = [
        [
            number(Decimal(cell)) if cell and column.numeric else cell
            for cell, column in zip(row, columns, strict=True)
        ]
        for row in rows
    ]
    return pdf.table(columns, cells)


def _daily_output(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[Block]:
    """The figures follow the chart, folded so that a month takes eight rows."""
    bars = [(str(date.fromisoformat(day).day), Decimal(mwh)) for day, mwh in rows]
    yield pdf.bar_chart(bars, titles[1])
    depth = -(-len(bars) // _DAYS_ACROSS)
    folded = [
        [text for day, mwh in bars[start::depth] for text in (day, number(mwh))]
        for start in range(depth)
    ]
    columns = [
        Column(title, numeric=True, rule_before=group > 0 and title == titles[0])
        for group in range(_DAYS_ACROSS)
        for title in titles
    ]
    yield pdf.table(columns, folded)


def _numeric(*titles: str) -> list[Column]:
    return [Column(title, numeric=True, least_width=70) for title in titles]


def _numbers(element: Element, names: Sequence[str]) -> list[str]:
    return [number(Decimal(element.attrib[name])) for name in names]


def _period(element: Element) -> str:
    period = element.attrib["periodo"]
    return month_name(Month.parse(period)).capitalize() if "-" in period else f"Año {period}"


def _kind(document: Element) -> str:
    return document.attrib["tipo"].capitalize()


def _day(element: Element, name: str) -> date:
    return date.fromisoformat(element.attrib[name])


def _all(parent: Element, name: str) -> list[Element]:
    return parent.findall(f"{{{NAMESPACE}}}{name}")


def _one(parent: Element, name: str) -> Element:
    if not (found := _all(parent, name)):
        raise InputError("this statement's XML has no {}", name)
    return found[0]
