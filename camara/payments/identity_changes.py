"""Changing a party's legal name or RFC from a day on. Its CFDIs and its payments go by them."""

from collections.abc import Iterator, Mapping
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
from camara.registry.parties import Identity, add_identity, check_known, coming_identities, parties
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
    given = {
        field: _parsed(kind, typed)
        for field, kind, typed in (("name", kinds.TEXT, name), ("rfc", identifiers.RFC, rfc))
        if typed
    }
    if given.get("rfc") == (context.house.rfc or False):
        raise RefusedError("{} is the RFC of the house itself.", context.house.rfc)
    known = parties(tx, from_day)
    old, new = known[key].identity, known[key].identity._replace(**given)
    if new == old:
        raise RefusedError("{} already has that name and RFC on {}.", key, from_day)
    if not context.controls.second_person_for_identity:
        _apply(tx, context, key, given, from_day)
        return None
    summary = say("Change {} from {} ({}) to {} ({}), from {}", key, *old, *new, from_day)
    if new.rfc != old.rfc and (others := [n.key for n in known.values() if n.rfc == new.rfc]):
        summary = say("{!t}. That RFC is also that of {}", summary, ", ".join(others))
    content = {"party": key, "from": from_day, **given}
    return requests.ask(tx, context, IDENTITY_CHANGE, summary, content)


def apply_identity_change(tx: Tx, context: Context, request: Request) -> None:
    """A change that is approved late holds from its approval."""
    asked = request.content
    from_day = max(date.fromisoformat(asked["from"]), context.today)
    given = {field: asked[field] for field in Identity._fields if field in asked}
    _apply(tx, context, asked["party"], given, from_day)


def _apply(tx: Tx, context: Context, key: str, given: Mapping[str, str], from_day: date) -> None:
    lock_for_import(tx)  # So that nothing is issued or planned across the change.
    (_, new), *later = _from_then_on(tx, key, given, from_day)
    number = add_identity(tx, key, new, from_day)
    for day, identity in later:
        add_identity(tx, key, identity, day)
    record(tx, context.actor, "change identity", party=key, name=new.name, rfc=new.rfc, on=from_day)
    subject = say("Your legal name or RFC changes on {}", from_day)
    body = say("It will be {} ({}). If you did not ask for this, tell the house at once.", *new)
    raise_notice(tx, context.today, f"identity:{number}", subject, body, party=key)


def _from_then_on(
    tx: Tx, key: str, given: Mapping[str, str], from_day: date
) -> Iterator[tuple[date, Identity]]:
    """Carry each given field through the later changes, until one of them changes that field."""
    was = parties(tx, from_day)[key].identity
    yield from_day, was._replace(**given)
    for later in coming_identities(tx, key, from_day):
        now = Identity(later.name, later.rfc)
        given = {n: value for n, value in given.items() if getattr(now, n) == getattr(was, n)}
        yield later.effective_on, now._replace(**given)
        was = now


def _parsed(kind: Kind, typed: str) -> str:
    try:
        return kind.parse(typed.strip())
    except CellError as error:
        problem = error.problem or say("expected {!t}", kind.description)
        raise InputError("{!r}: {!t}", typed, problem) from error
