"""What a queued CFDI says: a document's lines, or the payments that one entry made."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.billing.due_dates import due_if_stamped
from camara.billing.open_items import RELEASED
from camara.context import Context
from camara.core.messages import say
from camara.db.database import Tx, columns
from camara.integrations import cfdi
from camara.invoicing.documents import (
    RELATION_OF_KIND,
    REPLACES,
    as_taxpayer,
    fiscal_document,
    house_as_taxpayer,
    moment_of_sealing,
    payment_form,
)
from camara.invoicing.outbox import COLLECTED, IssuedCfdi, issued
from camara.invoicing.printed_form import terms_of_payment
from camara.invoicing.study_fees import fee_named
from camara.registry.parties import parties


class WaitsError(Exception):
    """The CFDI must name another, which is not stamped yet."""


@dataclass(frozen=True, slots=True)
class _Payment:
    folio: str
    kind: str
    amount: Decimal
    paid_on: date
    cause: str
    instalment: int
    before: Decimal


def sealed_xml(tx: Tx, context: Context, csd: cfdi.Csd, row: IssuedCfdi) -> bytes:
    house, party = house_as_taxpayer(context), as_taxpayer(parties(tx, context.today)[row.party])
    if row.close is None and (fee := fee_named(tx, row.folio)):
        now = moment_of_sealing(context, house)
        return cfdi.seal_invoice(fee.invoice(context.rules, house, party, now), csd)
    if row.close is None:
        return cfdi.seal_complement(complement_of(tx, context, row), csd)
    document = fiscal_document(tx, context, row.portfolio, row.folio)
    if document is None or document.close != row.close:
        raise WaitsError(say("its document has been cancelled"))
    relations = {REPLACES: _replaced(tx, row)}
    if document.kind in RELATION_OF_KIND:
        # History was invoiced by other means, under UUIDs that the books may not have.
        history = tx.column(
            "SELECT fuf FROM document d JOIN statement s USING (portfolio, fuec, close) "
            f"WHERE portfolio = :p AND fuf = ANY(:fufs) AND NOT ({RELEASED}) AND NOT EXISTS ("
            "    SELECT FROM cfdi_issued c WHERE (c.portfolio, c.folio) = (d.portfolio, d.fuf))",
            p=row.portfolio,
            fufs=list(document.adjusts),
        )
        relations[RELATION_OF_KIND[document.kind]] = [
            _uuid(tx, row, fuf) for fuf in document.adjusts if fuf not in history
        ]
    now = moment_of_sealing(context, house)
    due_on = due_if_stamped(tx, context, row.portfolio, row.folio, context.now().date())
    terms = terms_of_payment(tx, context, row.portfolio, row.folio, due_on)
    return cfdi.seal_invoice(document.invoice(house, party, now, relations, terms), csd)


def _uuid(tx: Tx, row: IssuedCfdi, fuf: str) -> str:
    found = issued(tx, row.portfolio, folio=fuf)
    if not found or found[-1].state != "stamped":
        raise WaitsError(say("it waits for {}", fuf))
    return str(found[-1].uuid)


def _replaced(tx: Tx, row: IssuedCfdi) -> list[str]:
    same = issued(tx, row.portfolio, folio=row.folio)
    earlier = [each for each in same if (each.close or 0) < (row.close or 0)]
    if any(each.state == "sealed" for each in earlier):
        raise WaitsError(say("it waits for the CFDI that it replaces"))
    return [str(each.uuid) for each in earlier if each.state == "stamped"]


def complement_of(tx: Tx, context: Context, row: IssuedCfdi) -> cfdi.Complement:
    house, party = house_as_taxpayer(context), as_taxpayer(parties(tx, context.today)[row.party])
    payments = tx.all(
        _Payment,
        f"""
        SELECT {columns(_Payment)} FROM (
            SELECT *, coalesce(instalments, 0) + row_number() OVER so_far AS instalment,
                   coalesce(paid, 0) + sum(amount) OVER so_far - amount AS before
            FROM {COLLECTED} p LEFT JOIN history_balance USING (portfolio, folio)
            WHERE party = :party AND folio IN (
                SELECT folio FROM application WHERE portfolio = :portfolio AND entry_key = :key
            ) WINDOW so_far AS (PARTITION BY folio ORDER BY seq)
        ) numbered WHERE entry_key = :key ORDER BY folio
        """,
        portfolio=row.portfolio,
        party=row.party,
        key=row.entry_key,
    )
    if not payments:
        raise WaitsError(say("its payment has been reversed"))
    first = payments[0]
    return cfdi.Complement(
        folio=row.folio,
        issuer=house,
        receiver=party,
        issued_at=moment_of_sealing(context, house),
        paid_on=first.paid_on,
        form=payment_form(first.kind),
        operation=first.cause,
        documents=tuple(each for paid in payments for each in _paid(tx, context, row, paid)),
    )


def _paid(
    tx: Tx, context: Context, row: IssuedCfdi, payment: _Payment
) -> Iterator[cfdi.PaidDocument]:
    if document := fiscal_document(tx, context, row.portfolio, payment.folio):
        uuid = _uuid(tx, row, document.fuf)
        yield document.paid(uuid, payment.instalment, payment.before, payment.amount)
