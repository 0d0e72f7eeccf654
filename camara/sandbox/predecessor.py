"""Playing the system that ran a portfolio before: it hands over a takeover's folder."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from camara.app.installation import Installation
from camara.billing import listings
from camara.billing.closing import close_next
from camara.billing.open_items import OpenItem, open_items
from camara.core.calendar import Month
from camara.sandbox.book import Named, write_table
from camara.sandbox.invoicers import Invoicers

_GUARANTEE, _OPERATORS_CASH = Decimal("2000000.00"), Decimal("15000.00")


def write_folder(installation: Installation, portfolio: str, start: Month, folder: Path) -> None:
    """Write what it billed before `start`. Its last statements are open, and one is half paid."""
    context = replace(installation.context(), is_sandbox=True)
    with installation.database.transaction(keep=False) as tx:
        *_, last = iter(lambda: close_next(tx, context, portfolio, start - 1, backdate=True), None)
        fuecs = {str(each.fuec) for each in last.statements}
        items = [each for each in open_items(tx, portfolio) if each.fuec in fuecs]
        lines = (
            {"ful": n.ful, "amount": n.amount, "iva": n.iva} for n in listings.lines(tx, portfolio)
        )
        write_table(folder, "billed_lines", lines)
        invoicers = Invoicers(installation, tx, portfolio)
        for item in items:
            (folder / f"{item.folio}.xml").write_bytes(invoicers.invoice(item.folio))
    debtor = next(each for each in items if each.side == "receivable")
    paid = (debtor.open / 2).quantize(debtor.open)
    rows = ({"folio": n.folio, "open": n.open - (paid if n is debtor else 0)} for n in items)
    write_table(folder, "open_documents", rows)
    write_table(folder, "opening_cash", _cash(debtor, paid))


def _cash(debtor: OpenItem, paid: Decimal) -> Iterator[Named]:
    yield {"owner": "payees", "amount": paid}
    yield {"owner": "guarantee", "amount": _GUARANTEE, "contract": debtor.contract}
    yield {"owner": "operator", "amount": _OPERATORS_CASH}
