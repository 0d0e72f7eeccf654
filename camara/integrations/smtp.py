"""Sending plain-text mail."""

import smtplib
import ssl
from base64 import b64encode
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from email.message import EmailMessage
from email.utils import formatdate
from typing import Literal

from camara.core.errors import InputError, SetupError, UnavailableError
from camara.core.text import one_line

_LOGGED_IN, _GO_ON, _FIRST_PERMANENT_CODE = 235, 334, 500


@dataclass(frozen=True, slots=True)
class MailServer:
    host: str
    port: int
    security: Literal["starttls", "tls", "none"]
    sender: str
    username: str | None
    password: str | None = field(repr=False)
    timeout_seconds: float = 30


@dataclass(frozen=True, slots=True)
class Letter:
    """`id` is the same on every attempt, so that a mailbox can drop a second copy."""

    id: str
    to: str
    subject: str
    body: str


@contextmanager
def connect(server: MailServer) -> Iterator[Callable[[Letter], None]]:
    """Gives a function that sends a letter. It raises InputError if that one never can be sent."""
    try:
        with closing(_opened(server)) as smtp:
            if server.security == "starttls":
                smtp.starttls(context=ssl.create_default_context())
            if server.username:
                _log_in(smtp, server.username, server.password or "")
            yield lambda letter: _send(smtp, server.sender, letter)
            with suppress(OSError):
                smtp.quit()
    except (
        smtplib.SMTPAuthenticationError,
        smtplib.SMTPNotSupportedError,
        smtplib.SMTPSenderRefused,
    ) as error:
        raise SetupError(
            "The mail server {} refuses our settings: {}", server.host, error
        ) from None
    except OSError as error:
        raise UnavailableError("The mail server {} failed: {}", server.host, error) from None


def _opened(server: MailServer) -> smtplib.SMTP:
    # Naming ourselves spares a slow look-up of this machine's name.
    name, seconds = server.sender.rpartition("@")[2], server.timeout_seconds
    if server.security == "tls":
        context = ssl.create_default_context()
        return smtplib.SMTP_SSL(server.host, server.port, name, timeout=seconds, context=context)
    return smtplib.SMTP(server.host, server.port, name, seconds)


def _log_in(smtp: smtplib.SMTP, username: str, password: str) -> None:
    """`smtplib` sends only ASCII, where the protocol has UTF-8 (RFC 4616)."""
    if (username + password).isascii():
        smtp.login(username, password)
        return
    smtp.ehlo_or_helo_if_needed()
    if "PLAIN" in smtp.esmtp_features.get("auth", "").upper().split():
        mechanism, answers = "PLAIN", [f"\0{username}\0{password}"]
    else:
        mechanism, answers = "LOGIN", [username, password]
    code, reply = smtp.docmd("AUTH", mechanism)
    while code == _GO_ON and answers:
        code, reply = smtp.docmd(b64encode(answers.pop(0).encode()).decode())
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _send(smtp: smtplib.SMTP, sender: str, letter: Letter) -> None:
    message = EmailMessage()
    try:
        message["From"], message["To"] = sender, letter.to
        # A subject must not be taken for one that is already encoded.
        message["Subject"] = one_line(letter.subject).replace("=?", "= ?")
        message["Date"] = formatdate()
        message["Message-ID"] = f"<{letter.id}@{sender.rpartition('@')[2]}>"
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(letter.body or letter.subject, cte="quoted-printable")
        smtp.send_message(message, sender, [letter.to])
    except (ValueError, smtplib.SMTPNotSupportedError) as error:
        raise InputError("it cannot be sent to {!r}: {}", letter.to, error) from None
    except smtplib.SMTPRecipientsRefused as error:
        _refuse_if_permanent(*error.recipients[letter.to])
        raise
    except smtplib.SMTPDataError as error:
        _refuse_if_permanent(error.smtp_code, error.smtp_error)
        raise


def _refuse_if_permanent(code: int, reason: bytes | str) -> None:
    if code >= _FIRST_PERMANENT_CODE:
        text = reason.decode(errors="replace") if isinstance(reason, bytes) else reason
        raise InputError(f"{code} {text}") from None
