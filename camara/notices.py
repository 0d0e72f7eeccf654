"""Notices to treasury and to parties. Each has a key, so that it is raised only once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from camara.core.messages import Message, keeping_messages
from camara.core.text import one_line
from camara.core.translation import Translator
from camara.db.database import Tx, columns
from camara.db.wording import keep_wording
from camara.registry.parties import check_known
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
class Mail(Notice):
    address: str


def raise_notice(
    tx: Tx, today: date, key: str, subject: str, body: str = "", *, party: str | None = None
) -> None:
    """Raise a notice for a party, which is stored and mailed in Spanish, or else for treasury."""
    if party:
        subject, body = _in_spanish(subject), _in_spanish(body)
    subject, body = one_line(subject), _tidied(body)
    raised = tx.run(
        "INSERT INTO notice (key, raised_on, party, subject, body) "
        "SELECT :key, :today, :party, :subject, :body "
        "WHERE NOT EXISTS (SELECT FROM notice WHERE key = :key) ON CONFLICT DO NOTHING",
        key=key,
        today=today,
        party=party,
        subject=subject,
        body=body,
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


def notices(tx: Tx, party: str | None = None) -> Sequence[Notice]:
    """List a party's notices, or else treasury's."""
    check_known(tx, party)
    sql = (
        f"SELECT {columns(Notice)} FROM notice WHERE party IS NOT DISTINCT FROM :p ORDER BY number"
    )
    return tx.all(Notice, sql, p=party)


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
