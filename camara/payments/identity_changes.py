"""Changing a party's legal name or RFC from a day on. Its CFDIs and its payments go by them."""

from datetime import date

from camara.access import requests
from camara.access.actions import record
from camara.access.requests import Request
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.integrations.tables import identifiers, kinds
from camara.integrations.tables.model import CellError, Kind
from camara.notices import raise_notice
from camara.registry.parties import Identity, add_identity, check_known, parties
from camara.registry.versions import lock_for_import

IDENTITY_CHANGE = "identity change"


def change_identity(
    tx: Tx, context: Context, key: str, *, name: str | None, rfc: str | None, from_day: date
) -> Request | None:
    """Make the change or, where it takes a second person, return the request for it."""
    check_known(tx, key)
    if not (name or rfc):
        raise InputError("Give the new name, the new RFC, or both.")
    if from_day < context.today:
        raise InputError("{} has passed, and what was issued since cannot change.", from_day)
    then = parties(tx, from_day)[key]
    new = Identity(
        _parsed(kinds.TEXT, name) if name else then.name,
        _parsed(identifiers.RFC, rfc) if rfc else then.rfc,
    )
    if new == then.identity:
        raise RefusedError("{} already has that name and RFC on {}.", key, from_day)
    if not context.controls.second_person_for_identity:
        _apply(tx, context, key, new, from_day)
        return None
    summary = say("Change {} from {} ({}) to {} ({}), from {}", key, *then.identity, *new, from_day)
    content = {"party": key, "name": new.name, "rfc": new.rfc, "from": from_day}
    return requests.ask(tx, context, IDENTITY_CHANGE, summary, content)


def apply_identity_change(tx: Tx, context: Context, request: Request) -> None:
    """A change that is approved late holds from its approval."""
    asked = request.content
    from_day = max(date.fromisoformat(asked["from"]), context.today)
    _apply(tx, context, asked["party"], Identity(asked["name"], asked["rfc"]), from_day)


def _apply(tx: Tx, context: Context, key: str, new: Identity, from_day: date) -> None:
    lock_for_import(tx)  # So that nothing is issued or planned across the change.
    number = add_identity(tx, key, new, from_day)
    record(tx, context.actor, "change identity", party=key, name=new.name, rfc=new.rfc, on=from_day)
    subject = say("Your legal name or RFC changes on {}", from_day)
    body = say("It will be {} ({}). If you did not ask for this, tell the house at once.", *new)
    raise_notice(tx, context.today, f"identity:{number}", subject, body, party=key)


def _parsed(kind: Kind, typed: str) -> str:
    try:
        return kind.parse(typed.strip())
    except CellError as error:
        problem = error.problem or say("expected {!t}", kind.description)
        raise InputError("{!r}: {!t}", typed, problem) from error
