"""Resolving a dispute: with corrected inputs, with a credit, or with no change."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from camara.access.requests import Request
from camara.app.importing import import_files
from camara.context import Context
from camara.contracts import disputes
from camara.contracts.dispute_effects import LineEffect, disputed_lines, effects_on
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.mending import charging
from camara.registry.loading import Source
from camara.registry.versions import current_version, lock_for_import


@dataclass(frozen=True, slots=True)
class Resolved:
    dispute: disputes.Dispute
    effects: Sequence[LineEffect] = ()


def try_correction(
    tx: Tx, context: Context, portfolio: str, number: int, corrected: Sequence[Source]
) -> list[LineEffect]:
    """Say what some files would do to the disputed folio, and store nothing."""
    with tx.attempt(keep=False):
        return _correct(tx, context, disputes.dispute(tx, portfolio, number), corrected)


def resolve(
    tx: Tx,
    context: Context,
    portfolio: str,
    number: int,
    remarks: str,
    corrected: Sequence[Source] | None,
) -> Resolved:
    """The next statement carries the differences that the corrected inputs make."""
    lock_for_import(tx)
    found, effects = disputes.dispute(tx, portfolio, number), []
    if corrected is not None and found.is_open:
        effects = _correct(tx, context, found, corrected)
        if not effects:
            raise RefusedError(
                "These files change nothing on {}. Send those that do, give a credit, or say that "
                "it stands.",
                found.folio,
            )
    version = current_version(tx) if effects else None
    return Resolved(disputes.resolve(tx, context, portfolio, number, remarks, version), effects)


def request_credit(
    tx: Tx, context: Context, portfolio: str, number: int, amount: Decimal, reason: str
) -> Request:
    """Ask to settle it with a credit. The reserve fund bears one of its own interest."""
    found = disputes.still_open(disputes.dispute(tx, portfolio, number))
    own = disputed_lines(tx, found)
    is_interest = all(each.against == "reserve" for each in own)
    asked = charging.AskedCharge(
        found.party,
        amount,
        is_credit=True,
        borne_by="reserve" if is_interest else "operator",
        taxed=any(each.iva for each in own),
        contract=own[0].contract,
        dispute=number,
    )
    billed = abs(total(each.amount for each in own))
    about = say("Dispute {} on {}, which was for {:,}", number, found.folio, billed)
    return charging.request_charge(tx, context, portfolio, asked, reason, about)


def _correct(
    tx: Tx, context: Context, found: disputes.Dispute, corrected: Sequence[Source]
) -> list[LineEffect]:
    lock_for_import(tx)
    before = current_version(tx)
    import_files(tx, context, corrected, again=True)
    return effects_on(tx, context, found, before)
