"""Notices to treasury and to parties. Each has a key, so that it is raised only once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from camara import archive
from camara.access.actions import record
from camara.context import Context
from camara.core.errors import InputError, NotFoundError
from camara.core.messages import Message, keeping_messages
from camara.core.text import one_line
from camara.core.translation import Translator
from camara.db.database import Tx, columns
from camara.db.wording import keep_wording
from camara.registry.parties import check_known, parties
from camara.registry.versions import latest

# Older notices are not mailed, so that setting up mail does not send a history.
_FRESH_DAYS = 30


@dataclass(frozen=True, slots=True)
class Notice:
    number: int
    key: str
    raised_on: date
    party: str | None
    subject: str
    body: str


@dataclass(frozen=True, slots=True)
class Listed(Notice):
    is_grave: bool
    opened_by: str | None
    opened_at: datetime | None


@dataclass(frozen=True, slots=True)
class Mail(Notice):
    address: str


_LISTED = f"SELECT {columns(Listed)} FROM notice LEFT JOIN notice_opening ON notice = number WHERE"


def raise_notice(
    tx: Tx,
    today: date,
    key: str,
    subject: str,
    body: str = "",
    *,
    party: str | None = None,
    grave: bool = False,
) -> None:
    """Raise a notice for a party, which is stored and mailed in Spanish, or else for treasury.

    A grave one stays in the party's view until someone has opened it (Guide 10.8.1(a)).
    """
    if party:
        subject, body = _in_spanish(subject), _in_spanish(body)
    subject, body = one_line(subject), _tidied(body)
    raised = tx.run(
        "INSERT INTO notice (key, raised_on, party, subject, body, is_grave) "
        "SELECT :key, :today, :party, :subject, :body, :grave "
        "WHERE NOT EXISTS (SELECT FROM notice WHERE key = :key) ON CONFLICT DO NOTHING",
        key=key,
        today=today,
        party=party,
        subject=subject,
        body=body,
        grave=grave,
    )
    if raised:
        keep_wording(tx, subject, body)


def _in_spanish(text: str) -> str:
    if not isinstance(text, Message):
        return text
    return Message(Translator("es")(text), text.id, text.values)


@keeping_messages
def _tidied(text: str) -> str:
    return "\n".join(map(one_line, text.splitlines()))


def notices(tx: Tx, party: str | None = None) -> Sequence[Listed]:
    """List a party's notices, or else treasury's."""
    check_known(tx, party)
    return tx.all(Listed, f"{_LISTED} party IS NOT DISTINCT FROM :p ORDER BY number", p=party)


def unread_grave(tx: Tx, party: str) -> Sequence[Listed]:
    sql = f"{_LISTED} party = :p AND is_grave AND opened_by IS NULL ORDER BY number"
    return tx.all(Listed, sql, p=party)


def open_notice(tx: Tx, context: Context, number: int) -> Listed:
    """Return one of a party's notices, and record who was the first to open it."""
    own = {"number": number, "party": context.party}
    tx.run(
        "INSERT INTO notice_opening SELECT number, :actor FROM notice "
        "WHERE (number, party) = (:number, :party) ON CONFLICT DO NOTHING",
        actor=context.actor,
        **own,
    )
    if found := tx.first(Listed, f"{_LISTED} (number, party) = (:number, :party)", **own):
        return found
    raise NotFoundError("There is no notice {}.", number)


def announce(tx: Tx, context: Context, subject: str, body: str) -> int:
    """Tell every party the same, once a day (Billing Manual 6.1.4). Return how many they are."""
    if not (subject.strip() and body.strip()):
        raise InputError("A notice needs its subject and its text.")
    key, everyone = archive.digest(f"{context.today}\n{subject}\n{body}".encode()), parties(tx)
    for party in everyone:
        raise_notice(
            tx, context.today, f"all:{key}:{party}", subject, body, party=party, grave=True
        )
    record(tx, context.actor, "announce", label=subject)
    return len(everyone)


def mail_to_send(tx: Tx, today: date, treasury: str) -> list[Mail]:
    """Queue the fresh notices that have an address, and return all that is queued."""
    tx.run(
        f"""
        INSERT INTO mail (notice, address) SELECT number, address FROM (
            SELECT number, CASE WHEN party IS NULL THEN :treasury ELSE email END AS address
            FROM notice LEFT JOIN {latest("parties")} p ON p.key = party
            WHERE raised_on >= CAST(:today AS date) - {_FRESH_DAYS}
        ) fresh WHERE address <> '' ON CONFLICT DO NOTHING
        """,
        treasury=treasury,
        today=today,
    )
    queued = "FROM mail JOIN notice n ON n.number = notice WHERE state = 'queued'"
    return tx.all(Mail, f"SELECT {columns(Mail)} {queued} ORDER BY number")


def unmailed_since(tx: Tx) -> date | None:
    sql = "SELECT min(raised_on) FROM mail JOIN notice ON number = notice WHERE state = 'queued'"
    since: date | None = tx.value(sql)
    return since


def note_mailed(tx: Tx, mail: Mail, refusal: str) -> None:
    sql = "UPDATE mail SET state = :state, note = :note WHERE notice = :notice"
    tx.run(sql, state="refused" if refusal else "sent", note=refusal, notice=mail.number)
