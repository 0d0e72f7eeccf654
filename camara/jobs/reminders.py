"""The notices that parties get as their documents are issued, fall due and are paid."""

from collections.abc import Iterator
from datetime import timedelta

from camara.billing.open_items import RELEASED
from camara.context import Context
from camara.core.calendar import DAY
from camara.db.database import Tx
from camara.folios import MARKET
from camara.invoicing.standing import complements_owed, without_valid_cfdi
from camara.notices import raise_notice
from camara.registry.contracts import trust_accounts
from camara.rulebooks.daily.summary import behind, daily_summary
from camara.rulebooks.long_term.products import transfers_in_doubt

# What is older than this is history, which nobody needs to be told of.
_RECENT = timedelta(days=30)

# Its key, its party (none for treasury), its subject and its body.
_Notice = tuple[str, str | None, str, str]


def remind(tx: Tx, context: Context, portfolio: str) -> None:
    """Each follows from the books as they stand, so days that were missed are made up for."""
    issued = _daily_summaries if portfolio == MARKET else _statements
    for find in (issued, _debts, _payments, _complements, _early_cels):
        for key, party, subject, body in find(tx, context, portfolio):
            raise_notice(tx, context.today, f"{portfolio}:{key}", subject, body, party=party)


def _statements(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    clabe, awaited = trust_accounts(tx)[portfolio], without_valid_cfdi(tx, portfolio)
    for row in tx.rows(
        "SELECT s.*, ARRAY(SELECT fuf FROM document d WHERE NOT by_house "
        "    AND (d.portfolio, d.fuec) = (s.portfolio, s.fuec) ORDER BY 1) AS to_invoice, "
        "(SELECT min(due_on) FROM open_item i WHERE side = 'receivable' AND total > 0 "
        "    AND (i.portfolio, i.fuec) = (s.portfolio, s.fuec)) AS moved_to "
        f"FROM statement s WHERE portfolio = :portfolio AND issued_on >= :since AND {RELEASED}",
        portfolio=portfolio,
        since=context.today - _RECENT,
    ):
        if row.net < 0:
            body = f"Pague ${-row.net:,} a más tardar el {max(row.due_on, row.moved_to)}.\n"
            body += f"CLABE: {clabe}\n" * bool(clabe) + f"Concepto: {row.fuec}"
        else:
            body = f"El neto a su favor es de ${row.net:,}, con fecha de pago {row.due_on}."
        if row.to_invoice:
            body += f"\nEnvíe su CFDI de {', '.join(row.to_invoice)}."
        yield (
            f"statement:{row.fuec}:{row.close}",
            row.party,
            f"Estado de cuenta de {row.period}: {row.fuec}",
            body,
        )
        asked_by = context.calendar.add(row.issued_on, context.rules.deadlines.invoice_asked)
        for fuf in (
            fuf
            for fuf in row.to_invoice
            if awaited.get(fuf) == "awaited" and context.today > asked_by
        ):
            late = "Si llega tarde, su pago pasa al siguiente ciclo."
            yield f"awaited:{fuf}:{row.close}", row.party, f"Falta su CFDI de {fuf}", late


def _daily_summaries(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    """One notice for each day that has ended, in place of one for each statement."""
    clabe, today = trust_accounts(tx)[portfolio], context.today
    for row in daily_summary(tx, today - _RECENT, today - DAY, released_only=True):
        body = (
            f"Estados de cuenta emitidos: {row.statements}\n"
            f"A su cargo: ${row.to_pay:,}\nA su favor: ${row.to_receive:,}\n"
            f"Usted pagó: ${row.paid_in:,}\nLe pagamos: ${row.paid_out:,}"
        )
        if row.to_pay and clabe:
            body += f"\nPague cada documento a la CLABE {clabe}, con su FUF como concepto."
        yield f"summary:{row.party}:{row.day}", row.party, f"Resumen del {row.day}", body
    for late in behind(tx, context):
        if late.lacks == "CFDI":
            subject = f"Faltan sus CFDI desde el {late.since}"
            body = "Si llega tarde, su pago pasa al siguiente ciclo."
            yield f"awaited:{late.party}:{late.since}", late.party, subject, body


def _debts(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    for row in tx.rows(
        "SELECT * FROM open_item WHERE portfolio = :portfolio AND open > 0 AND side = 'receivable' "
        "AND awaits IS NULL AND due_on BETWEEN :since AND :soon",
        portfolio=portfolio,
        since=context.today - _RECENT,
        soon=context.calendar.add(context.today, 1),
    ):
        owed = f"Quedan ${row.open:,} por pagar."
        if row.due_on >= context.today:
            yield f"due:{row.folio}", row.party, f"{row.folio} vence el {row.due_on}", owed
            continue
        body = f"{owed} Causan intereses, y sus cobros quedan suspendidos."
        yield f"overdue:{row.folio}", row.party, f"{row.folio} venció el {row.due_on}", body
        subject = f"{row.party} has not paid {row.folio}"
        yield f"unpaid:{row.folio}", None, subject, f"{row.open:,} was due on {row.due_on}."


def _payments(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    for row in tx.rows(
        "SELECT m.*, party FROM payment_made m JOIN open_item USING (portfolio, folio) "
        "WHERE portfolio = :portfolio AND kind = 'order' AND paid_on >= :since "
        "AND fuec IS NOT NULL",
        portfolio=portfolio,
        since=context.today - _RECENT,
    ):
        yield (
            f"paid:{row.cause}",
            row.party,
            f"Pago de {row.folio}",
            f"Le transferimos ${row.amount:,} el {row.paid_on}.",
        )


def _complements(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    for owed in complements_owed(tx, context, portfolio):
        if context.today - _RECENT <= owed.due_on < context.today:
            body = f"Debía enviarse a más tardar el {owed.due_on}, por ${owed.uncovered:,}."
            key = f"complement:{owed.fuf}:{owed.instalment}"
            yield key, owed.party, f"Falta su complemento de pago de {owed.fuf}", body


def _early_cels(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    for each in transfers_in_doubt(tx, context, portfolio):
        subject = f"CEL transfer {each.reference} of {each.day} may be for {each.year - 1}"
        body = f"Contract {each.contract:03} is short of that year's CELs.\n"
        body += "Import the transfer again, with its year."
        yield f"early-cels:{each.reference}", None, subject, body
