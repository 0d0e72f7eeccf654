"""What lets an auditor trust the books: checkpoints, their key, and a role that only reads."""

from dataclasses import replace

from camara.app import signing
from camara.app.use_case import ADMIN, UNATTENDED, Caller, use_case
from camara.audit import readers
from camara.audit.checkpoints import Checkpoint, Witness, stored_witness
from camara.registry.contracts import trust_accounts


@use_case(UNATTENDED)
def take_checkpoint(caller: Caller, portfolio: str) -> Checkpoint | None:
    """Sign the head of a journal, unless it has no entry."""
    with caller.transaction() as tx:
        settings = caller.installation.settings
        return signing.take_checkpoint(tx, settings, portfolio, caller.context.today)


@use_case(UNATTENDED)
def take_checkpoints(caller: Caller) -> Witness:
    """Sign every journal, and return all that an auditor should keep."""
    with caller.transaction() as tx:
        for portfolio in trust_accounts(tx):
            take_checkpoint(replace(caller, tx=tx), portfolio)
        return stored_witness(tx)


@use_case(ADMIN)
def rotate_key(caller: Caller, *, lost: bool) -> str:
    with caller.transaction() as tx:
        return signing.rotate_key(tx, caller.installation.settings, caller.context.actor, lost=lost)


@use_case(ADMIN)
def grant_reader(caller: Caller, role: str, password: str | None) -> None:
    with caller.transaction() as tx:
        readers.grant_reader(tx, caller.context.actor, role, password)
