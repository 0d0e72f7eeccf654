"""Clients that keep using the API, and remember what they were told."""

import threading
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal

from camara.access.logins import create_token
from camara.access.users import Role, user_named
from camara.sandbox.book import clabe_of
from camara.sandbox.people import add_person
from tests.support import little_book as book
from tests.support.portal import Visitor
from tests.support.service import eventually
from tests.support.treasury import TRUST, entry, notification

# The load has a portfolio to itself, as the sandbox bank knows nothing of its deposits.
BUSY, _ACCOUNT = "SLP-2/2017", clabe_of("012", 901)


def with_busy_portfolio():
    return book.table(book.portfolio(), book.portfolio(portfolio=BUSY, clabe=_ACCOUNT))


def token_of(world, name, role):
    with world.database.transaction() as tx:
        add_person(tx, world.installation.vault, name, Role(role))
        return {"Authorization": f"Bearer {create_token(tx, user_named(tx, name), 'test', 1)}"}


def deposit(client, pesos):
    """Posts one entry, which its amount tells from all others."""
    text = notification(f"N{pesos}", entry(pesos, reference=f"R{pesos}")).replace(TRUST, _ACCOUNT)
    return client.write("/inputs/upload", f"deposit-{pesos}", {"files": (f"{pesos}.xml", text)})


def deposits_on(node):
    rows = node.sql(f"SELECT amount FROM posting WHERE portfolio = '{BUSY}' AND amount > 0")
    return Counter(amount for (amount,) in rows)


class Client(threading.Thread):
    """It writes and reads by turns. A write that fails is sent again, with the same key."""

    def __init__(self, port, writer, reader, first_amount):
        super().__init__()
        url = f"http://127.0.0.1:{port}"
        # The server may close an idle connection just as it is used again.
        once = {"Connection": "close"}
        self.writer, self.reader = Visitor(url, writer | once), Visitor(url, reader | once)
        self.acknowledged, self.answers = [], Counter()
        self.ended, self._first_amount = threading.Event(), first_amount

    def run(self):
        with self.writer, self.reader:
            while not self.ended.wait(0.1):
                pesos = Decimal(self._first_amount + len(self.acknowledged))
                if self._note(deposit(self.writer, pesos)):
                    self.acknowledged.append(pesos)
                self._note(self.reader.read("/portfolios/SLP-2-2017/journal", limit=5))

    def _note(self, response):
        code = "ok" if response.is_success else response.json()["error"]["code"]
        self.answers[response.status_code, code] += 1
        return response.is_success


class Load:
    def __init__(self, clients):
        self.clients = clients

    def acknowledged(self):
        return Counter(pesos for client in self.clients for pesos in list(client.acknowledged))

    def answers(self):
        return sum((client.answers for client in self.clients), Counter())

    def end(self):
        for client in self.clients:
            client.ended.set()
        for client in self.clients:
            client.join()

    def wait_for_writes(self):
        self._wait_for_more(lambda client: len(client.acknowledged))

    def wait_for_refusals(self):
        self._wait_for_more(lambda client: client.answers[503, "unavailable"])

    def _wait_for_more(self, count):
        before = {client: count(client) for client in self.clients}
        eventually(lambda: all(count(client) > was for client, was in before.items()))


@contextmanager
def load_on(services, writer, reader):
    clients = [
        Client(service.port, writer, reader, number * 100_000)
        for number, service in enumerate(services, 1)
    ]
    for client in clients:
        client.start()
    load = Load(clients)
    try:
        yield load
    finally:
        load.end()
