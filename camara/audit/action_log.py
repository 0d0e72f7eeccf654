"""The log of actions in sentences. Only staff are told amounts, accounts and free text."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from camara.access.actions import Action, actions
from camara.core.messages import counted, joined, say
from camara.db.database import Tx


@dataclass(frozen=True, slots=True)
class Told:
    done_at: datetime
    actor: str
    action: str
    portfolio: str | None
    # As JSON, with only what the reader may see.
    detail: str
    sentence: str


_Detail = Mapping[str, Any]
# The details that an administrator may see. Any other may hold an amount or a CLABE.
_OPEN = frozenset(
    [
        "address",
        "arrived",
        "award",
        "consents",
        "contract",
        "days",
        "endorsed",
        "folio",
        "fuf",
        "line",
        "number",
        "order",
        "part",
        "party",
        "period",
        "public_key",
        "reinstate",
        "request",
        "role",
        "run",
        "sha256",
        "stage",
        "token",
        "user",
        "uuid",
        "yes",
    ]
)

_SENTENCES: dict[str, Callable[[_Detail], str]] = {
    "add user": lambda d: say("Added the user {}, with the role {!t}.", d["user"], d["role"]),
    "announce": lambda _: say("Sent a notice to every party."),
    "answer letter": lambda d: say(
        "Agreed with letter {}." if d["yes"] else "Objected to letter {}.", d["number"]
    ),
    "answer request": lambda d: say("Added to request {}.", d["request"]),
    "approve request": lambda d: say("Approved request {}.", d["request"]),
    "approve run": lambda d: say("Approved run {}.", d["run"]),
    "assign bank line": lambda d: say("Identified the bank line {}.", d["line"]),
    "award auction": lambda d: say("Awarded auction {}.", d["award"]),
    "bind certificate": lambda d: say(
        "Bound {} to a certificate." if d["sha256"] else "Unbound {} from its certificate.",
        d["user"],
    ),
    "book opening balance": lambda _: say("Booked the opening balance."),
    "call off operator payment": lambda d: say("Called off {}.", d["folio"]),
    "cancel account change": lambda d: say("Called off a change of account of {}.", d["party"]),
    "change identity": lambda d: say("Changed the legal name or RFC of {}.", d["party"]),
    "close period": lambda d: say("Closed {}.", d["period"]),
    "compare readings": lambda d: say("Compared other readings with those of {}.", d["folio"]),
    "confirm input": lambda _: say("Confirmed a doubtful input."),
    "create token": lambda d: say("Created a token that lasts {}.", counted(d["days"], "day")),
    "credit report": lambda d: say("Issued credit report {} of {}.", d["number"], d["party"]),
    "date CFDI": lambda d: say("Said that the CFDI {} came on {}.", d["uuid"], d["on"]),
    "date run": lambda d: say("Wrote the file of run {} again, for another day.", d["run"]),
    "decline request": lambda d: say("Declined request {}.", d["request"]),
    "disable user": lambda d: say("Disabled the user {}.", d["user"]),
    "dismiss bank file": lambda _: say("Dismissed a bank file."),
    "enable user": lambda d: say("Enabled the user {}.", d["user"]),
    "enrol authenticator": lambda _: say("Enrolled an authenticator."),
    "explain finding": lambda _: say("Explained a finding."),
    "file report": lambda d: say("Recorded the filing of the report of {}.", d["period"]),
    "give up claim": lambda d: say("Gave up claim {}.", d["part"]),
    "grant advance": lambda _: say("Granted an advance."),
    "grant read-only role": lambda d: say("Granted the read-only role {}.", d["role"]),
    "hold payment": lambda d: say("Held back the payment of {}.", d["folio"]),
    "import": lambda _: say("Imported files."),
    "issue letter": lambda d: say("Wrote letter {} to {}.", d["number"], d["party"]),
    "lift lock-out": lambda d: say("Lifted the lock-out of {}.", d["user"]),
    "load chart": lambda _: say("Loaded a chart of accounts."),
    "lock month": lambda d: say("Locked the books through {}.", d["period"]),
    "log in": lambda d: say("Logged in from {}.", d["address"]),
    "move dispute": lambda d: say("Moved dispute {} on: {!t}.", d["number"], d["stage"]),
    "notify creditors": lambda d: say("Notified the creditors of contract {:03}.", d["contract"]),
    "order operator payment": lambda d: say("Put {} in the next run.", d["folio"]),
    "plan run": lambda d: say("Planned run {}.", d["run"]),
    "propose amendment": lambda d: say("Proposed amendment {}.", d["number"]),
    "record consent": lambda d: say(
        "Recorded that contract {:03} consents to the novation."
        if d["consents"]
        else "Recorded that contract {:03} refuses the novation.",
        d["contract"],
    ),
    "record holder": lambda d: say(
        "Recorded that its holder consents to amendment {}."
        if d["yes"]
        else "Recorded that its holder refuses amendment {}.",
        d["number"],
    ),
    "reinstate account": lambda _: say("Reinstated an account that the bank had refused."),
    "reissue": lambda d: say("Reissued {}.", d["fuf"]),
    "reject order": lambda d: say("Recorded the rejection of order {}.", d["order"]),
    "release backdated period": lambda d: say("Released the backdated period {}.", d["period"]),
    "release payment": lambda d: say("Released the payment of {}.", d["folio"]),
    "reload CFDI": lambda d: say("Loaded again the CFDI of {}.", d["folio"]),
    "remove authenticator": lambda d: say("Removed the authenticator of {}.", d["user"]),
    "reopen input": lambda _: say("Took back the confirmation of a doubtful input."),
    "request": lambda _: say("Asked for a second person's approval."),
    "resolve run": lambda d: say(
        "Recorded that run {} reached the bank." if d["arrived"] else "Recorded run {} as lost.",
        d["run"],
    ),
    "resume payments": lambda _: say("Resumed payments after a restore."),
    "retry CFDI": lambda d: say("Queued the CFDI of {} again.", d["folio"]),
    "revoke token": lambda d: say("Revoked token {}.", d["token"]),
    "rotate authenticator key": lambda _: say("Replaced the authenticators' key."),
    "rotate signing key": lambda _: say("Replaced the signing key."),
    "send request back": lambda d: say("Sent request {} back.", d["request"]),
    "download run": lambda d: say("Downloaded copy {} of the file of run {}.", d["copy"], d["run"]),
    "upload run": lambda d: say("Said that run {} was uploaded on {}.", d["run"], d["on"]),
    "send run": lambda d: say("Sent run {}.", d["run"]),
    "set opening balance": lambda d: say("Set the opening of contract {:03}.", d["contract"]),
    "set password": lambda d: say("Set the password of {}.", d["user"]),
    "start novation": lambda _: say("Started a novation."),
    "take bank file as the latest": lambda _: say("Took a bank file as the bank's last word."),
    "test account": lambda d: say("Started the test of an account of {}.", d["party"]),
    "validate request": lambda d: say("Validated request {}.", d["request"]),
    "void run": lambda d: say("Voided run {}.", d["run"]),
    "vote on amendment": lambda d: say(
        "Recorded the vote of {} for amendment {}."
        if d["yes"]
        else "Recorded the vote of {} against amendment {}.",
        d["party"],
        d["number"],
    ),
    "withdraw amendment": lambda d: say("Withdrew amendment {}.", d["number"]),
    "withdraw novation": lambda _: say("Withdrew the novation."),
    "withdraw request": lambda d: say("Withdrew request {}.", d["request"]),
    "withdraw run": lambda d: say("Took run {} back before it left.", d["run"]),
}

# What is added for staff, for each of these details that an action has.
_FOR_STAFF: dict[str, Callable[[Any], str]] = {
    "summary": lambda text: say("{!t}.", text),
    "note": lambda text: say("{!t}.", text),
    "total": lambda amount: say("The amount is {:,}.", Decimal(amount)),
    "amount": lambda amount: say("The amount is {:,}.", Decimal(amount)),
    "allowance": lambda amount: say("The amount is {:,}.", Decimal(amount)),
    "clabe": lambda clabe: say("The account is {}.", clabe),
    "name": lambda name: say("The name is {}.", name),
    "rfc": lambda rfc: say("The RFC is {}.", rfc),
    "fuec": lambda fuec: say("The statement is {}.", fuec),
    "reference": lambda text: say("The reference is “{}”.", text),
    "label": lambda text: say("Its label is “{}”.", text),
    "reason": lambda text: say("The reason was “{!t}”.", text),
    "files": lambda files: say("They are {}.", ", ".join(files)) if isinstance(files, dict) else "",
}


def told_actions(
    tx: Tx, actor: str | None, since: date | None, *, for_staff: bool
) -> Iterator[Told]:
    for each in actions(tx, actor, since):
        detail = json.loads(each.detail)
        if not for_staff:
            detail = {name: value for name, value in detail.items() if name in _OPEN}
        shown = each.detail if for_staff else json.dumps(detail)
        sentence = _sentence(each, detail)
        yield Told(each.done_at, each.actor, each.action, each.portfolio, shown, sentence)


def _sentence(action: Action, detail: _Detail) -> str:
    """A request is logged as `request` and then its kind."""
    word = _SENTENCES.get(action.action) or _SENTENCES[action.action.partition(" ")[0]]
    more = (add(detail[name]) for name, add in _FOR_STAFF.items() if detail.get(name))
    return joined(" ", filter(None, [word(detail), *more]))
