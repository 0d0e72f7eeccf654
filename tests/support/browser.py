"""Chromium on the test's own site, used by role, label and text as a person would."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 360, "height": 740}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def chromium():
    program = shutil.which("chromium")
    if program is None:
        pytest.skip("needs the chromium command")
    expect.set_options(timeout=30_000)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=_QUIET) as browser,
    ):
        yield browser


class Window:
    """One person's browser. `errors` gathers all that its console complains of."""

    def __init__(self, browser, site, viewport):
        self.site, self.errors = site, []
        self.page = browser.new_page(base_url=site.url, viewport=viewport, locale="es-MX")
        self.page.on("console", self._note)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.main = self.page.get_by_role("main")
        self.page.goto("/")

    def _note(self, message):
        if message.type == "error":
            self.errors.append(message.text)

    def log_in(self, name, password=None):
        """By the keyboard alone: each page must put the cursor in its first field."""
        self.type_into("Usuario", name, "Tab")
        self.type_into("Contraseña", password or self.site.people[name].password, "Enter")
        if not password and self.site.people[name].role == "treasury":
            self.type_into("Código del autenticador", self.site.code(name), "Enter")
        self.page.wait_for_url(lambda url: "/login" not in url)

    def type_into(self, label, text, then):
        expect(self.field(label)).to_be_focused()
        self.page.keyboard.type(text)
        self.page.keyboard.press(then)

    def field(self, label):
        return self.main.get_by_label(label, exact=True)

    def button(self, name):
        return self.main.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self._leave_by(self.button(name))

    def double_click(self, name):
        """Each of the two clicks must send the form."""
        self.button(name).hover()
        for click in (1, 2):
            with self.page.expect_request(lambda request: request.method == "POST"):
                self.page.mouse.down(click_count=click)
                self.page.mouse.up(click_count=click)

    def follow(self, text, within=None):
        self._leave_by((within or self.main).get_by_role("link", name=text).first)

    def choose_in_menu(self, name):
        menu = self.page.get_by_role("navigation")
        if self.page.viewport_size == PHONE:
            self.page.get_by_role("banner").get_by_text("Menú", exact=True).click()
        self._leave_by(menu.get_by_role("link", name=name, exact=True))

    def attach(self, label, files):
        self.field(label).set_input_files(
            [
                {"name": name, "mimeType": "application/octet-stream", "buffer": content}
                for name, content in files.items()
            ]
        )

    def row(self, text):
        return self.main.get_by_role("row").filter(has_text=text)

    def sees(self, *texts, role=None):
        for text in texts:
            expect(self.main.get_by_role(role) if role else self.main).to_contain_text(text)

    def _leave_by(self, element):
        with self.page.expect_navigation():
            element.click()
        spare = self.page.evaluate(
            "document.documentElement.scrollWidth - document.documentElement.clientWidth"
        )
        assert spare == 0, f"{self.page.url} scrolls sideways"
