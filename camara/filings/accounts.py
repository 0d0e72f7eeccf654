"""Asking to be paid to another account, with the proof of whose it is (Guide 10.6.4)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PurePath

from camara.access.users import require_own_party
from camara.context import Context
from camara.core.calendar import months_before
from camara.core.errors import FieldsError
from camara.core.messages import say
from camara.core.text import is_same_firm
from camara.db.database import Tx
from camara.filings.documents import Attached
from camara.filings.filing import receive
from camara.filings.stages import Filing, Stage, add_step, read_filing
from camara.payments import account_changes
from camara.registry.parties import check_known, parties


@dataclass(frozen=True, slots=True)
class AccountProof:
    """A statement from the account's bank, and what it says."""

    statement: Attached
    holder: str | None = None
    stated_on: date | None = None


def ask_for_account(
    tx: Tx,
    context: Context,
    party: str,
    clabe: str,
    proof: AccountProof,
    *,
    backup: bool,
    attached: Sequence[Attached] = (),
) -> Filing:
    require_own_party(context, party)
    check_known(tx, party)
    _check_proof(context, parties(tx, context.today)[party].name, proof)
    asked = account_changes.request_change(
        tx, context, party, clabe, backup=backup, evidence=proof.statement.content
    )
    if proof.holder and proof.stated_on and not read_filing(tx, context, asked.number).steps:
        remarks = say("Its holder is {}, by a statement of {}.", proof.holder, proof.stated_on)
        add_step(tx, context, asked.number, Stage.RECEIVED, remarks)
    statement = replace(proof.statement, name=f"{PurePath(proof.statement.name).stem}.pdf")
    return receive(tx, context, asked, [statement, *attached])


def _check_proof(context: Context, name: str, proof: AccountProof) -> None:
    months, problems = context.rules.filings.oldest_bank_statement_months, {}
    oldest = months_before(context.today, months)
    if context.controls.holder_for_accounts:
        given = {"holder": proof.holder, "stated_on": proof.stated_on}
        problems = {each: say("This is required.") for each in given if not given[each]}
    if proof.holder and not is_same_firm(proof.holder, name):
        problems["holder"] = say("The account must be in the name of {}.", name)
    if proof.stated_on and not oldest <= proof.stated_on <= context.today:
        problems["stated_on"] = say("The statement must be dated from {} to today.", oldest)
    if problems:
        raise FieldsError(problems)
