"""The DIOT: what each supplier was paid in a month (Ley del IVA, article 32, VIII)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from camara.accounting.iva import PAID, Movement, Way, movements
from camara.accounting.iva_report import moved_in
from camara.billing import accounts
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.integrations.sat.diot import GENERAL_RATE, Supplier, diot_text
from camara.registry.contracts import trust_accounts
from camara.registry.parties import parties

_Sums = dict[str, dict[str, Decimal]]


@dataclass(frozen=True, slots=True)
class Diot:
    text: str
    warnings: list[str]


def diot(tx: Tx, context: Context, month: Month) -> Diot:
    """Parties that share an RFC share a line."""
    sums: _Sums = defaultdict(lambda: defaultdict(Decimal))
    known = parties(tx, month.last_day)
    for each in movements(tx, context, month.last_day):
        if each.day in month.days and each.way in PAID and not each.document.by_house:
            _add(sums[known[each.document.party].rfc], each)
    warnings = _add_banks(tx, month, context.house.bank_rfcs, sums)
    suppliers = [Supplier(rfc, **own) for rfc, own in sorted(sums.items())]
    warnings += (
        say(
            "More came back from {} than it was paid, and the DIOT cannot say so. It lacks IVA of "
            "{:,}.",
            each.rfc,
            each.iva,
        )
        for each in suppliers
        if each.iva < 0
    )
    warnings += (
        say(
            "The IVA of {} is more than its base bears, so the DIOT has {:,} of {:,}.",
            each.rfc,
            each.creditable,
            each.iva,
        )
        for each in suppliers
        if each.iva - each.creditable > 2
    )
    return Diot(diot_text(suppliers), warnings)


def _add(own: dict[str, Decimal], payment: Movement) -> None:
    own["iva"] += payment.iva
    for tax in payment.taxes:
        if tax.rate not in (ZERO, GENERAL_RATE):
            raise RefusedError(
                "{} bears IVA at {}, for which the DIOT has no field here.",
                payment.document.fuf,
                tax.rate,
            )
        if not tax.rate:
            own["at_zero"] += tax.base
        elif payment.way == Way.CREDIT_NOTE:
            own["refunds"] -= tax.base
        else:
            own["base"] += tax.base
    own["not_subject"] += payment.paid - total(each.base + each.iva for each in payment.taxes)


def _add_banks(tx: Tx, month: Month, rfcs: Mapping[str, str], sums: _Sums) -> list[str]:
    """A portfolio's fees go to the bank that it pays through. Return what had to be left out."""
    warnings = []
    for portfolio, clabe in trust_accounts(tx, month.last_day).items():
        iva = moved_in(tx, portfolio, accounts.BANK_IVA, month)
        if iva and (rfc := rfcs.get(clabe[:3])):
            sums[rfc]["base"] += moved_in(tx, portfolio, accounts.BANK_FEES, month)
            sums[rfc]["iva"] += iva
        elif iva:
            warnings.append(
                say(
                    "The bank's IVA of {:,} in {} is left out. Give the RFC of bank {} in "
                    "house.bank_rfcs.",
                    iva,
                    portfolio,
                    clabe[:3],
                )
            )
    return warnings
