"""The manual's commands, as they are printed."""

import re
import shlex
import shutil
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from camara.app.installation import opened
from camara.config.settings import load_settings
from camara.core.calendar import Month
from camara.sandbox.identity import HOUSE
from camara.sandbox.predecessor import write_folder
from camara.sandbox.rehearsal import serving
from tests.access.test_approvers import code
from tests.support.clock import at
from tests.support.production import Production
from tests.support.shared import CHECKOUT
from tests.support.world import PASSWORD, camara, spawn

_OWN = "a password of my own"


def test_the_first_month_can_be_followed_to_its_end(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    environment, printed = {"CAMARA_PASSWORD": PASSWORD, "CAMARA_NEW_PASSWORD": PASSWORD}, []
    try:
        for line in re.findall("^    (.+)", (CHECKOUT / "docs/first-month.md").read_text(), re.M):
            command, *arguments = shlex.split(line)
            if command == "export":
                environment.update([arguments[0].split("=")])
            else:
                printed.append(camara(*arguments, **environment))
                assert printed[-1].status == 0, (line, printed[-1].err)
    finally:
        camara("db", "stop", **environment)
    assert sum(result.out.count(" settled ") for result in printed) == 4


def _as_the_old_system_hands_it_over(old, folder):
    """Write `inputs` and `takeover` for the end of March 2020. Its CFDIs are of another PAC."""
    old.today = "2020-04-08"
    old.ok("sandbox", "inputs", folder / "inputs")
    old.ok("import", folder / "inputs")
    write_folder(old.installation, "SLP-1/2017", Month(2020, 4), folder / "takeover")


class _Reader:
    """Follows "Going live": types its commands, and does by hand what its sentences ask."""

    def __init__(self, stack, old):
        self.stack, self.old, self.printed, self.keys = stack, old, {}, {}
        self.environment = {"CAMARA_PASSWORD": PASSWORD, "CAMARA_NEW_PASSWORD": PASSWORD}

    @property
    def settings(self):
        return Path(self.environment["CAMARA_HOME"]).expanduser() / "camara.toml"

    def follow(self, line):
        command, *words = shlex.split(line)
        if command == "export":
            self.environment.update([words[0].split("=")])
            self.stack.callback(camara, "db", "stop", **self.environment)
        elif words == ["sandbox", "serve"]:
            self._serve()
        else:
            self._before(words)
            self.printed[line] = result = camara(*words, **self.environment)
            assert result.status == 0, (line, result.err, result.out)
            self._after(words, result.out)

    def _serve(self):
        # The old CFDIs must come from an authority that the new house knows.
        shutil.copytree(self.old.home / "sandbox", self.settings.parent / "sandbox")
        here = self.stack.enter_context(opened(load_settings(self.settings.parent)))
        text = self.stack.enter_context(serving(here, 0, 0))
        self.settings.write_text(f"{self.settings.read_text()}\n{text}")

    def _before(self, words):
        if words[:2] == ["users", "password"]:
            self.environment |= {"CAMARA_PASSWORD": PASSWORD, "CAMARA_NEW_PASSWORD": _OWN}
        if words == ["bank", "sync"]:
            self.stack.enter_context(at("2020-04-23 10:00"))
            assert camara("sandbox", "pay", "SLP-1/2017", **self.environment).status == 0
        if words[1:2] == ["approve"]:
            with (
                opened(load_settings(self.settings.parent)) as here,
                here.database.transaction() as tx,
            ):
                tx.run("UPDATE app_user SET totp_last_step = 0")  # In place of waiting.
            self.environment["CAMARA_CODE"] = code(self.keys[words[-1]])

    def _after(self, words, out):
        if words[0] == "init":
            text = self.settings.read_text().replace('rfc = ""', f'rfc = "{HOUSE.rfc}"')
            self.settings.write_text(text.replace('postal_code = ""', 'postal_code = "06600"'))
        if words[:2] == ["users", "password"]:
            self.environment["CAMARA_PASSWORD"] = _OWN
        if words[:2] == ["users", "enrol"]:
            self.keys[words[-1]] = out.split()[5]
            assert (
                camara(*words, **self.environment, CAMARA_CODE=code(self.keys[words[-1]])).status
                == 0
            )


@pytest.mark.slow
def test_going_live_can_be_followed_to_the_first_payment(world, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    _as_the_old_system_hands_it_over(world, tmp_path)
    with ExitStack() as stack:
        stack.enter_context(at("2020-04-08 10:00"))
        reader = _Reader(stack, world)
        for line in re.findall("^    (.+)", (CHECKOUT / "docs/going-live.md").read_text(), re.M):
            reader.follow(line)
    assert reader.printed["camara pay send SLP-1/2017 1 --user planner"].out.count(" settled ") == 4
    stamped = reader.printed["camara cfdi stamp"].out
    assert (stamped.count(" PSLP12017-"), "CDEC" in stamped) == (3, False)


def test_the_simulated_bank_and_pac_run_as_servers_until_they_are_stopped(tmp_path, empty_url):
    (tmp_path / "home").mkdir()
    settings = tmp_path / "home" / "camara.toml"
    settings.write_text(f'[house]\nrfc = "{HOUSE.rfc}"\npostal_code = "06600"\n')
    with closing(Production(tmp_path, empty_url)) as house:
        assert "no simulated bank" in house.refused("sandbox", "refuse")
        with spawn(
            "sandbox", "serve", "--bank-port", 0, "--pac-port", 0, **house.environment
        ) as server:
            try:
                printed = [server.stdout.readline()]
                while printed[-1] and not printed[-1].startswith("password ="):
                    printed.append(server.stdout.readline())
                settings.write_text(settings.read_text() + "".join(printed))
                house.ok("doctor")
            finally:
                server.terminate()
        assert server.returncode == 0
        assert "could not connect" in house.run("doctor").out


def test_every_link_between_pages_leads_somewhere():
    for page in (CHECKOUT / "README.md", *(CHECKOUT / "docs").glob("*.md")):
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            text = (page.parent / path if path else page).read_text(errors="replace")
            headings = re.findall("^#+ (.+)", text.lower(), re.M)
            anchors = {re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings}
            assert not anchor or anchor in anchors, (page.name, path, anchor)
