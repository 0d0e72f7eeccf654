"""A takeover's report as a PDF to sign, in Spanish."""

from collections.abc import Iterator
from decimal import Decimal

from camara.core.translation import Translator
from camara.integrations import pdf
from camara.integrations.pdf.spanish import long_date
from camara.takeover.report import TABLES, Report

_COLUMNS = {
    "owner": "Titular",
    "listed": "Declarado",
    "in_the_books": "En libros",
    "difference": "Diferencia",
    "party": "Clave",
    "name": "Nombre",
    "owes": "Debe",
    "is_owed": "Se le debe",
    "held": "Retenido",
    "collateral": "Garantías",
    "ful": "FUL",
    "period": "Periodo",
    "billed": "Facturado",
    "calculated": "Calculado",
    "account": "Cuenta",
    "commodity": "Unidad",
    "debit": "Debe",
    "credit": "Haber",
}
_SPANISH = Translator("es", long_date)
_TO_SIGN = ("Nombre:", "Fecha:", "Firma:")


def report_pdf(report: Report, house: str, mark: str = "") -> bytes:
    title = f"Toma del portafolio {report.portfolio}, desde {report.start}"
    differences = (
        "se facturan en el primer estado de cuenta"
        if report.bills_differences
        else "no se facturan"
    )
    blocks = [
        pdf.title(title),
        pdf.paragraph(
            f"Saldos al {long_date(report.eve)}. Periodos de historia: {report.periods}. "
            "CFDI de la "
            f"historia: {report.cfdis}. Las diferencias con lo facturado {differences}."
        ),
        *(pdf.heading("Advertencias") if report.warnings else ()),
        *(pdf.paragraph(_SPANISH(each)) for each in report.warnings),
        *(block for name in TABLES for block in _table(report, name)),
        *pdf.heading("Firmas", room=150),
        pdf.table(
            [pdf.Column("Solicita", least_width=240), pdf.Column("Aprueba", least_width=240)],
            [[each, each] for each in _TO_SIGN],
        ),
    ]
    return pdf.render(pdf.Frame(title, house, f"{house} · Informe {report.digest}", mark), blocks)


def _table(report: Report, name: str) -> Iterator[pdf.Block]:
    (title, columns), rows = TABLES[name], getattr(report, name)
    yield from pdf.heading(_SPANISH(title))
    if not rows:
        yield pdf.note("Nada que mostrar.")
        return
    cells = [[getattr(row, column) for column in columns] for row in rows]
    numeric = [any(isinstance(row[n], Decimal) for row in cells) for n in range(len(columns))]
    yield pdf.table(
        [
            pdf.Column(_COLUMNS[column], numeric=is_number)
            for column, is_number in zip(columns, numeric, strict=True)
        ],
        [
            [_shown(column, cell) for column, cell in zip(columns, row, strict=True)]
            for row in cells
        ],
    )


def _shown(column: str, cell: Decimal | str | None) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:,f}"
    return _SPANISH(cell) if column == "owner" and cell else cell or ""
