"""The portal and the API on a loopback port, and a client that uses them as people do."""

import secrets
import threading
from contextlib import contextmanager
from dataclasses import replace

import httpx
from lxml import html

from camara.access.authenticators import next_code
from camara.access.logins import create_token
from camara.access.users import Role, user_named
from camara.config.settings import Portal
from camara.sandbox.people import add_person
from camara.web.application import application
from camara.web.service import listen, server_of
from tests.support.service import eventually


class Site:
    """It follows the world's date, and `portal` settings that a test may change."""

    def __init__(self, world, app, url):
        self.world, self.app, self.url, self.portal, self.people = world, app, url, Portal(), {}
        self._clients = []
        self.refresh()

    def refresh(self, today=None, **portal):
        self.world.today = today or self.world.today
        self.portal = Portal.model_validate(self.portal.model_dump() | portal)
        here = self.world.installation
        settings = here.settings.model_copy(update={"portal": self.portal})
        self.app.state.installation = replace(here, settings=settings)

    def add(self, name, role, party=None):
        """A user who has been through the first login."""
        with self.world.database.transaction() as tx:
            self.people[name] = add_person(
                tx, self.world.installation.vault, name, Role(role), party
            )
        return self.people[name]

    def code(self, name):
        """An unused code, without waiting for the clock."""
        with self.world.database.transaction() as tx:
            tx.run("UPDATE app_user SET totp_last_step = 0 WHERE name = :name", name=name)
            return next_code(tx, self.world.installation.vault, name)

    def visitor(self, **headers):
        self._clients.append(Visitor(self.url, headers))
        return self._clients[-1]

    def logged_in(self, name):
        visitor = self.visitor()
        page = visitor.submit("/login", name=name, password=self.people[name].password)
        if page.url.path == "/login/code":
            visitor.submit("/login/code", code=self.code(name))
        return visitor

    def with_token(self, name):
        with self.world.database.transaction() as tx:
            token = create_token(tx, user_named(tx, name), "test", 1)
        return self.visitor(Authorization=f"Bearer {token}")

    def close(self):
        for client in self._clients:
            client.close()


class Visitor(httpx.Client):
    def __init__(self, url, headers):
        options = {"follow_redirects": True, "trust_env": False, "verify": False, "timeout": 60}
        super().__init__(base_url=url, headers=headers, **options)

    def hidden(self, path):
        """The hidden fields of the form at that path."""
        page = html.fromstring(self.get(path).text)
        return {each.name: each.value for each in page.xpath("//main//input[@type='hidden']")}

    def submit(self, path, files=None, /, **fields):
        return self.post(path, data=self.hidden(path) | fields, files=files)

    def write(self, path, key=None, files=None, /, **fields):
        """A write through the API."""
        headers = {"Idempotency-Key": key or secrets.token_hex(8)}
        body = {"data": fields, "files": files} if files else {"json": fields}
        return self.post(f"/api/v1{path}", headers=headers, **body)

    def read(self, path, **query):
        return self.get(f"/api/v1{path}", params=query)


def text_of(response):
    return " ".join(" ".join(html.fromstring(response.text).xpath("//main//text()")).split())


@contextmanager
def site_of(world):
    app = application(world.installation)
    server = server_of(app)
    with listen("127.0.0.1", 0) as listener:
        site = Site(world, app, f"http://127.0.0.1:{listener.getsockname()[1]}")
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            eventually(lambda: server.started)
            yield site
        finally:
            site.close()
            server.should_exit = True
            thread.join()
