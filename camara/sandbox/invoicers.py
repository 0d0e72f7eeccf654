"""Playing the parties, who seal their CFDIs, have the sandbox's PAC stamp them, and upload them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from camara.app.installation import Installation
from camara.app.invoicing import load_csd, receive_all
from camara.core.money import rounded
from camara.db.database import Tx
from camara.integrations import cfdi
from camara.invoicing import standing
from camara.invoicing.documents import (
    RELATION_OF_KIND,
    REPLACES,
    as_taxpayer,
    fiscal_document,
    house_as_taxpayer,
    moment_of_sealing,
    payment_form,
)
from camara.invoicing.receiving import Answer, Upload
from camara.invoicing.standing import ComplementOwed, accepted_uuid
from camara.registry.parties import check_known, parties
from camara.sandbox.identity import csd_of, sandbox_pac, with_identity
from camara.sandbox.services import check_simulated

_MISTAKE = Decimal("1000.00")


class Invoicers:
    def __init__(self, installation: Installation, tx: Tx, portfolio: str) -> None:
        check_simulated(installation.settings)
        self._settings, self._context = with_identity(installation).settings, installation.context()
        self._tx, self._portfolio, self._parties = tx, portfolio, parties(tx, self._context.today)
        self._pac, self._csds = sandbox_pac(self._settings), dict[str, cfdi.Csd]()

    def awaited(self, party: str | None = None) -> list[str]:
        rows = standing.documents_standing(self._tx, self._portfolio)
        wanted = (
            row for row in rows if not row.by_house and row.state not in ("accepted", "history")
        )
        return [row.folio for row in wanted if party in (None, row.party)]

    def invoice(
        self, fuf: str, change: Callable[[cfdi.Invoice], cfdi.Invoice] = lambda same: same
    ) -> bytes:
        """Return a document's stamped CFDI. The house's own is as another system would issue it."""
        document = fiscal_document(self._tx, self._context, self._portfolio, fuf)
        assert document
        relations = {REPLACES: list(self._uuids([fuf]))}
        if document.kind in RELATION_OF_KIND:
            relations[RELATION_OF_KIND[document.kind]] = list(self._uuids(document.adjusts))
        sides = as_taxpayer(self._parties[document.party]), house_as_taxpayer(self._context)
        issuer, receiver = reversed(sides) if document.by_house else sides
        now = moment_of_sealing(self._context, issuer)
        invoice = change(document.invoice(issuer, receiver, now, relations))
        return self._pac.stamp(cfdi.seal_invoice(invoice, self._csd(invoice.issuer)))

    def complement(self, owed: ComplementOwed) -> bytes:
        document = fiscal_document(self._tx, self._context, self._portfolio, owed.fuf)
        assert document
        issuer = as_taxpayer(self._parties[owed.party])
        complement = cfdi.Complement(
            folio=f"P{owed.fuf}-{owed.instalment}",
            issuer=issuer,
            receiver=house_as_taxpayer(self._context),
            issued_at=moment_of_sealing(self._context, issuer),
            paid_on=owed.paid_on,
            form=payment_form(owed.kind),
            operation=owed.fuf,
            documents=(
                document.paid(owed.uuid, owed.instalment, owed.paid_before, owed.uncovered),
            ),
        )
        return self._pac.stamp(cfdi.seal_complement(complement, self._csd(issuer)))

    def send(self, name: str, xml: bytes) -> Answer:
        return receive_all(self._tx, self._context, self._settings, [Upload(f"{name}.xml", xml)])[0]

    def _uuids(self, fufs: Sequence[str]) -> Iterator[str]:
        return filter(None, (accepted_uuid(self._tx, self._portfolio, fuf) for fuf in fufs))

    def _csd(self, taxpayer: cfdi.Taxpayer) -> cfdi.Csd:
        if taxpayer.rfc not in self._csds:
            files = csd_of(self._settings, taxpayer.rfc, taxpayer.name)
            self._csds[taxpayer.rfc] = load_csd(self._settings, files)
        return self._csds[taxpayer.rfc]


def send_awaited(
    installation: Installation, portfolio: str, party: str | None = None
) -> list[Answer]:
    with installation.database.transaction() as tx:
        check_known(tx, party)
        invoicers = Invoicers(installation, tx, portfolio)
        answers = [invoicers.send(fuf, invoicers.invoice(fuf)) for fuf in invoicers.awaited(party)]
        for owed in list(standing.complements_owed(tx, installation.context(), portfolio)):
            if party in (None, owed.party):
                answers.append(invoicers.send(f"pago-{owed.fuf}", invoicers.complement(owed)))
        return answers


def send_wrong(installation: Installation, portfolio: str) -> Answer:
    """The first awaited invoice, well sealed and stamped, but for too much."""

    def overstated(invoice: cfdi.Invoice) -> cfdi.Invoice:
        first, *rest = invoice.concepts
        amount = first.amount + _MISTAKE
        wrong = replace(first, amount=amount, iva=rounded(amount * (first.iva_rate or 0)))
        return replace(invoice, concepts=(wrong, *rest))

    with installation.database.transaction() as tx:
        invoicers = Invoicers(installation, tx, portfolio)
        fuf = invoicers.awaited()[0]
        return invoicers.send(fuf, invoicers.invoice(fuf, overstated))
