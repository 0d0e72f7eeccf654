"""A real SMTP server on loopback."""

import socket
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


class Mailbox:
    def __init__(self):
        self.messages, self.answers = [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        envelope.rcpt_tos.append(address)
        return self.answers.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@contextmanager
def mail_server(home):
    """Names it in an installation's settings, and gives its mailbox."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    controller = Controller(
        box := Mailbox(), "127.0.0.1", port, server_hostname="mail.example", ready_timeout=60
    )
    controller.start()
    with (home / "camara.toml").open("a") as settings:
        settings.write(
            f'[mail]\nhost = "127.0.0.1"\nport = {port}\n'
            'security = "none"\nsender = "avisos@camara.example"\n'
        )
    try:
        yield box
    finally:
        controller.stop()
