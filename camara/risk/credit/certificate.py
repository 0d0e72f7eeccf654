"""The certificate of a report's allowance, as a PDF in Spanish (Guide 4.6.9)."""

from collections.abc import Iterator
from decimal import Decimal

from camara.context import Context
from camara.core.money import plain
from camara.db.database import Tx
from camara.integrations import pdf
from camara.integrations.pdf import Block, Card, Column, Tone
from camara.integrations.pdf.spanish import long_date, money, number
from camara.registry.versions import as_of
from camara.risk.credit.arithmetic.assessment import Assessment
from camara.risk.credit.reports import Report
from camara.risk.credit.wording import called

_TITLE = "Certificado de calidad crediticia"
_NO_VALUE = "sin valor"
_NUMBERS_WIDTH = 70


def certificate(tx: Tx, context: Context, report: Report) -> bytes:
    """It names the party as it was registered then, and says so if it no longer holds."""
    sql = f"SELECT name, rfc FROM {as_of('parties')} p WHERE key = :key"
    [party] = tx.rows(sql, key=report.party, version=report.input_version)
    house = context.house
    name, found = f"{report.party}-{report.number}", report.findings
    frame = pdf.Frame(
        f"{_TITLE} {name} · {party.name}",
        house.name,
        f"Reporte {name} · Insumos: versión {report.input_version} · Reglas: {report.rules[:12]}",
        context.mark,
    )
    front = [
        pdf.title(_TITLE),
        pdf.paragraph(f"Reporte {name} · Emitido el {long_date(report.issued_on)}"),
        pdf.cards(
            Card("De", house.name, [house.rfc and f"RFC {house.rfc}", house.address]),
            Card("Para", party.name, [f"RFC {party.rfc} · Clave {report.party}"]),
        ),
        _basis(report),
        _allowance(report),
    ]
    back = [*_ratios(found), *_changes(found), *_late_payments(found)]
    return pdf.render(frame, [*front, *_calculation(found), pdf.page_break(), *back])


def _basis(report: Report) -> Block:
    found, rating = report.findings, report.findings.rating
    details = ["Con grado de inversión" if found.investment_grade else "Sin grado de inversión"]
    if rating:
        agency = "Otra agencia" if rating.agency == "other" else rating.agency
        details.append(f"{agency}, {called(rating.basis)}, {long_date(rating.rated_on)}")
    interim = f"Parciales al {long_date(found.interim_end)}" if found.interim_end else ""
    return pdf.cards(
        Card("Calificación", rating.grade if rating else "No calificado", details),
        Card(
            "Estados financieros" + (" del garante" if report.guarantor else ""),
            f"Ejercicio al {long_date(found.year_end)}",
            [interim, report.guarantor or ""],
        ),
    )


def _allowance(report: Report) -> Block:
    caption = "Exposición permitida sin garantía líquida"
    remark = "La Cámara puede sustituir este reporte antes de que venza."
    if report.guarantor:
        remark = f"Solo cuenta mientras la respalde la garantía de {report.guarantor}. {remark}"
    if report.state != "in force":
        caption = f"{'Vencido' if report.state == 'lapsed' else 'Sustituido'}: ya no tiene efecto"
    facts = [
        ("Vigencia", f"Del {long_date(report.issued_on)} al {long_date(report.valid_through)}"),
        ("Puntuación (1 es la mejor)", number(report.score)),
    ]
    tone = Tone.NEUTRAL if report.state == "in force" else Tone.PAY
    return pdf.key_figure(caption, f"{money(report.allowance)} MXN", facts, remark, tone)


def _calculation(found: Assessment) -> Iterator[Block]:
    rows = [["Patrimonio neto tangible al cierre del ejercicio", money(found.year_net_worth)]]
    if found.net_worth != found.year_net_worth:
        rows.append(["Patrimonio neto tangible tras su caída, que se usa", money(found.net_worth)])
    by = (
        "la calificación y la puntuación" if found.investment_grade else "la puntuación y el tamaño"
    )
    rows += [
        [f"Porcentaje del patrimonio, según {by}", _percent(found.rate)],
        ["Importe antes de los ajustes, sin pasar del tope", money(found.base_allowance)],
        ["Factor por la evolución de los ejercicios", f"× {found.annual_factor}"],
        ["Factor por la evolución desde el último cierre", f"× {found.interim_factor}"],
        [f"Factor por pagos tardíos ({len(found.late_payments)})", f"× {found.late_factor}"],
    ]
    yield from pdf.heading("Cómo se obtiene")
    columns = [Column("Concepto"), Column("Valor", numeric=True)]
    yield pdf.table(columns, rows, ["Exposición permitida", money(found.allowance)])
    yield pdf.note("Cada fórmula, con sus cifras, está en la página de este reporte en el portal.")


def _ratios(found: Assessment) -> Iterator[Block]:
    yield from pdf.heading("Métricas financieras")
    numbers = _numbers("Valor", "Rango", "Peso", "Aporta")
    groups = [each for each in found.ranked if each.group is None]
    for group in groups:
        rows = [
            [called(e.name), _value(e.value), number(e.rank), _percent(e.weight), number(e.term)]
            for e in found.ranked
            if e.group == group.name
        ]
        total = ["Suma", "", "", "", number(group.rank)]
        yield pdf.table([Column(called(group.name)), *numbers], rows, total)
    rows = [[called(g.name), number(g.rank), _percent(g.weight), number(g.term)] for g in groups]
    yield pdf.table([Column("Grupo"), *numbers[1:]], rows, ["Puntuación", "", "", str(found.score)])
    if any(each.group and each.value is None for each in found.ranked):
        yield pdf.note(
            "Una métrica cuyo divisor no es positivo queda sin valor. Recibe el mejor rango "
            "si se debe a que no hay deuda, y el peor en otro caso."
        )


def _changes(found: Assessment) -> Iterator[Block]:
    yield from pdf.heading("Evolución de las métricas")
    rows = [
        [
            *(called(each.name), f"{each.since:%d/%m/%Y}", _value(each.before)),
            *(f"{each.until:%d/%m/%Y}", _value(each.after), "Sí" if each.worsened else "No"),
        ]
        for each in found.changes
    ]
    columns = [Column("Métrica"), *_numbers("Desde", "Valor", "Hasta", "Valor", "Penaliza")]
    yield pdf.table(columns, rows) if rows else pdf.paragraph("No hay otro periodo que comparar.")


def _late_payments(found: Assessment) -> Iterator[Block]:
    yield from pdf.heading("Pagos tardíos", room=60)
    rows = [
        [
            called(each.owed_to) + (", del garante" if each.by_guarantor else ""),
            each.reference or "",
            long_date(each.due_on),
        ]
        for each in found.late_payments
    ]
    columns = [Column("Dónde"), Column("Folio"), Column("Vencimiento", least_width=120)]
    yield pdf.table(columns, rows) if rows else pdf.paragraph("Ninguno en el periodo revisado.")


def _numbers(*titles: str) -> list[Column]:
    return [Column(title, numeric=True, least_width=_NUMBERS_WIDTH) for title in titles]


def _value(ratio: Decimal | None) -> str:
    return _NO_VALUE if ratio is None else number(ratio)


def _percent(share: Decimal) -> str:
    return f"{plain(share * 100)}%"
