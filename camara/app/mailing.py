"""Notices by e-mail, through an outbox. One whose delivery is in doubt is sent again."""

from hashlib import sha256

from camara.app.installation import Installation, check_reachable
from camara.config.settings import Mail, Settings
from camara.context import Context
from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.text import one_line
from camara.integrations import smtp
from camara.notices import mail_to_send, note_mailed, raise_notice


def send_mail(installation: Installation, context: Context) -> int:
    """Send what is queued, and return how many were sent."""
    settings, database = installation.settings, installation.database
    mail = settings.mail
    if mail is None:
        return 0
    server, sent = mail_server(settings, mail), 0
    with database.transaction() as tx:
        queued = mail_to_send(tx, context.today, mail.treasury or context.house.email)
    if not queued:
        return 0
    with smtp.connect(server) as send:
        for row in queued:
            identity, note = sha256(row.key.encode()).hexdigest()[:32], ""
            try:
                send(smtp.Letter(identity, row.address, row.subject, row.body))
                sent += 1
            except InputError as refusal:
                note = one_line(str(refusal))
            with database.transaction() as tx:
                note_mailed(tx, row, note)
                if note and row.party:
                    subject = say("Mail to {} at {} is refused", row.party, row.address)
                    raise_notice(
                        tx, context.today, f"mail:{row.address}:{context.today}", subject, note
                    )
    return sent


def mail_server(settings: Settings, mail: Mail) -> smtp.MailServer:
    check_reachable(settings, "mail", mail.host)
    login = mail.username, mail.secret(settings.home)
    return smtp.MailServer(mail.host, mail.port, mail.security, mail.sender, *login)
