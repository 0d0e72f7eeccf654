"""What stands behind a month's entries: their CFDIs, and their transfers at the bank."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from camara.accounting.books import BookEntry
from camara.audit.reports.names import owner
from camara.context import Context
from camara.core.calendar import Month
from camara.db.database import Tx
from camara.integrations.bank.spei import RFC
from camara.integrations.sat.ledgers import Transfer, Voucher
from camara.payments.bank_lines import BankLine, lines_named
from camara.payments.orders import orders_debited_by
from camara.registry.bank_accounts import bank_accounts
from camara.registry.parties import parties

# The SAT's RFC for someone whose own is not known.
_UNKNOWN_RFC = "XAXX010101000"
_UUIDS = """
SELECT portfolio, folio, close, uuid FROM cfdi_issued WHERE uuid IS NOT NULL AND close IS NOT NULL
UNION ALL SELECT * FROM (
    SELECT portfolio, fuf, close, uuid FROM cfdi_received
    WHERE accepted AND fuf IS NOT NULL ORDER BY number
) of_parties
"""


@dataclass(frozen=True, slots=True)
class Behind:
    vouchers: list[Voucher]
    rfcs: list[str]
    line: BankLine | None


class Vouchers:
    def __init__(
        self, tx: Tx, context: Context, month: Month, entries: Sequence[BookEntry]
    ) -> None:
        self._tx, self._house = tx, context.house
        self._rfcs = {key: party.rfc for key, party in parties(tx, month.last_day).items()}
        self._clabes = {(each.portfolio, each.key): each.clabe for each in bank_accounts(tx)}
        self._uuids = {tuple(row[:3]): row.uuid for row in tx.rows(_UUIDS)}
        self._lines = {
            (portfolio, str(line)): line
            for portfolio in {each.portfolio for each in entries if each.portfolio}
            for line in lines_named(
                tx, portfolio, [n.cause for n in entries if n.portfolio == portfolio]
            )
        }

    def behind(self, entry: BookEntry) -> Behind:
        documents = {(n.document.fuf, n.document.close): n.document for n in entry.movements}
        vouchers = [
            Voucher(uuid, self._rfcs[each.party], each.total)
            for key, each in documents.items()
            if (uuid := self._uuids.get((entry.portfolio, *key)))
        ]
        keys = [*(n.party for n in documents.values()), *(owner(n.account) for n in entry.postings)]
        rfcs = [self._rfcs[key] for key in keys if key in self._rfcs]
        line = self._lines.get((entry.portfolio or "", entry.cause))
        if line and not rfcs:
            rfcs = [n.rfc for n in self.transfers(entry, line) if n.rfc != _UNKNOWN_RFC]
        return Behind(vouchers, list(dict.fromkeys(rfcs)), line)

    def transfers(self, entry: BookEntry, line: BankLine) -> Iterator[Transfer]:
        """A debit for a whole run is a transfer for each of its orders. A fee is none."""
        own, movement = self._clabes[str(entry.portfolio), line.account], line.movement
        day, other, amount = movement.date, movement.counterparty_clabe, movement.amount
        rfc = (
            movement.counterparty_rfc if RFC.fullmatch(movement.counterparty_rfc) else _UNKNOWN_RFC
        )
        if amount > 0:
            if movement.nature != "interest":
                yield Transfer(other, own, day, self._house.name, rfc, amount)
        elif paid := orders_debited_by(self._tx, str(entry.portfolio), str(line)):
            for each in (order.payment for order in paid):
                yield Transfer(
                    own, each.clabe, day, each.name, each.rfc or _UNKNOWN_RFC, each.amount
                )
        elif other:
            yield Transfer(own, other, day, movement.counterparty_name or other, rfc, -amount)
