"""A letter that asks a party to confirm its balance, as a PDF in Spanish."""

from datetime import date
from typing import TYPE_CHECKING

from camara.context import Context
from camara.core.money import rounded
from camara.integrations import pdf
from camara.integrations.pdf.spanish import long_date

if TYPE_CHECKING:
    from camara.accounting.letters import PartyBalance

_FIGURES = ("Usted debe", "Se le debe", "Sus garantías en efectivo")


def letter_pdf(context: Context, number: int, balance: "PartyBalance", answer_by: date) -> bytes:
    house, party, day = context.house, balance.party, long_date(balance.on)
    title = f"Confirmación de saldos al {day}"
    rows = [
        [
            each.folio,
            long_date(each.due_on) if each.due_on else "",
            *(
                f"{rounded(each.open):,f}" if (each.side == "receivable") == owes else ""
                for owes in (True, False)
            ),
        ]
        for each in balance.items
    ]
    if balance.in_transit:
        rows.append(
            [
                "Pagos enviados que el banco aún no cargaba",
                "",
                "",
                f"{rounded(balance.in_transit):,f}",
            ]
        )
    columns = [
        pdf.Column("Folio"),
        pdf.Column("Vencimiento"),
        *(pdf.Column(n, numeric=True) for n in _FIGURES[:2]),
    ]
    blocks = [
        pdf.title(title),
        pdf.paragraph(f"Para {party.name} ({party.rfc}), en el portafolio {balance.portfolio}."),
        pdf.paragraph(
            f"Los libros de {house.name} muestran estos saldos al cierre del {day}, en pesos y con "
            "IVA. Compárelos con los suyos, y conteste en el portal a más tardar el "
            f"{long_date(answer_by)} si está de acuerdo o no. Esta carta no es un cobro."
        ),
        pdf.table(
            [pdf.Column("Saldo"), pdf.Column("Importe", numeric=True)],
            [
                [name, f"{amount:,f}"]
                for name, amount in zip(_FIGURES, balance.figures, strict=True)
            ],
        ),
        *pdf.heading("Partidas abiertas"),
        pdf.table(columns, rows) if rows else pdf.note("Ninguna."),
    ]
    foot = f"Carta {number} · {balance.portfolio} · Emitida el {long_date(context.today)}"
    return pdf.render(pdf.Frame(title, house.name, foot, context.mark), blocks)
