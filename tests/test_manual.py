"""The manual's commands, as they are printed."""

import re
import shlex

from tests.support.shared import CHECKOUT
from tests.support.world import PASSWORD, camara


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


def test_every_link_between_pages_leads_somewhere():
    for page in (CHECKOUT / "README.md", *(CHECKOUT / "docs").glob("*.md")):
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            text = (page.parent / path if path else page).read_text(errors="replace")
            headings = re.findall("^#+ (.+)", text.lower(), re.M)
            anchors = {re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings}
            assert not anchor or anchor in anchors, (page.name, path, anchor)
