"""Notices by e-mail, through an outbox. One whose delivery is in doubt is sent again."""

from hashlib import sha256

from camara.app.installation import Installation, check_reachable
from camara.context import Context
from camara.core.errors import InputError
from camara.core.text import one_line
from camara.db.database import Tx
from camara.integrations import smtp
from camara.notices import raise_notice
from camara.registry.versions import latest

# Older notices are not mailed, so that setting up mail does not send a history.
_FRESH_DAYS = 30


def send_mail(installation: Installation, context: Context) -> int:
    """Returns how many were sent."""
    settings, database, mail = (
        installation.settings,
        installation.database,
        installation.settings.mail,
    )
    if mail is None:
        return 0
    check_reachable(settings, "mail", mail.host)
    with database.transaction() as tx:
        _queue(tx, context, mail.treasury or context.house.email)
        queued = tx.rows(
            "SELECT * FROM mail JOIN notice n ON n.number = notice "
            "WHERE state = 'queued' ORDER BY 1"
        )
    if not queued:
        return 0
    password, sent = mail.secret(settings.home), 0
    server = smtp.MailServer(
        mail.host, mail.port, mail.security, mail.sender, mail.username, password
    )
    with smtp.connect(server) as send:
        for row in queued:
            state, note = "sent", ""
            try:
                send(
                    smtp.Letter(
                        sha256(row.key.encode()).hexdigest()[:32],
                        row.address,
                        row.subject,
                        row.body,
                    )
                )
                sent += 1
            except InputError as refusal:
                state, note = "refused", one_line(str(refusal))
            with database.transaction() as tx:
                sql = "UPDATE mail SET state = :state, note = :note WHERE notice = :notice"
                tx.run(sql, state=state, note=note, notice=row.notice)
                if note and row.party:
                    subject = f"Mail to {row.party} at {row.address} is refused"
                    raise_notice(
                        tx, context.today, f"mail:{row.address}:{context.today}", subject, note
                    )
    return sent


def _queue(tx: Tx, context: Context, treasury: str) -> None:
    tx.run(
        f"""
        INSERT INTO mail (notice, address) SELECT * FROM (
            SELECT number, CASE WHEN party IS NULL THEN :treasury ELSE email END AS address
            FROM notice LEFT JOIN {latest("parties")} p ON p.key = party
            WHERE raised_on >= CAST(:today AS date) - {_FRESH_DAYS}
        ) fresh WHERE address <> '' ON CONFLICT DO NOTHING
        """,
        treasury=treasury,
        today=context.today,
    )
