"""What the printed form of the house's CFDI shows besides its XML (Guide 9.4.11)."""

from datetime import date

from camara.context import Context
from camara.db.database import Tx
from camara.integrations.cfdi import cfdi_pdf
from camara.integrations.cfdi.values import Correction, Supplement
from camara.invoicing.outbox import IssuedCfdi
from camara.registry.contracts import trust_accounts
from camara.registry.parties import parties


def terms_of_payment(tx: Tx, context: Context, portfolio: str, fuf: str, due_on: date) -> str:
    """Say how a document is paid. Unless each is paid by itself, that is its statement's net."""
    [row] = tx.rows(
        "SELECT fuec, net, amount + iva AS total FROM document JOIN statement "
        "USING (portfolio, fuec, close) WHERE (portfolio, fuf) = (:p, :fuf)",
        p=portfolio,
        fuf=fuf,
    )
    pays_gross = context.rulebook(tx, portfolio).pays_gross
    reference, net = (fuf, -row.total) if pays_gross else (row.fuec, -row.net)
    terms = f"Vence el {due_on}."
    if net <= 0:
        return (
            terms
            if pays_gross
            else f"{terms} No pague nada: se compensa en el estado de cuenta {reference}."
        )
    if net != -row.total:
        terms += f" No pague este total, sino el neto de su estado de cuenta: ${net:,}."
    clabe = trust_accounts(tx, due_on)[portfolio]
    return f"{terms} CLABE {clabe}. Concepto {reference}." if clabe else terms


def printed_form(tx: Tx, context: Context, row: IssuedCfdi, xml: bytes) -> bytes:
    house, party = context.house, parties(tx, context.today)[row.party]
    corrections = tx.all(
        Correction,
        "SELECT ful, amount - amount_now AS before, -amount_now AS after FROM issued_line "
        "WHERE (portfolio, fuf, close) = (:p, :fuf, :close) AND version > 0 ORDER BY ful",
        p=row.portfolio,
        fuf=row.folio,
        close=row.close,
    )
    of_house = {"Domicilio": house.address, "Contacto": house.email}
    of_party = {"Clave": party.key, "Domicilio": party.address or ""}
    return cfdi_pdf(xml, supplement=Supplement(of_house, of_party, corrections))
