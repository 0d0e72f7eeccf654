"""A bank with no SFTP: a person takes the file to its site, and brings the statement back."""

from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor

import pytest

from camara.app.exchange import download
from camara.core.errors import RefusedError
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.portal import text_of
from tests.support.treasury import Treasury

RUN = f"/portfolios/{PORTFOLIO.replace('/', '-')}/runs/1"


@pytest.fixture
def treasury(world):
    """Its run is sent, and waits to be downloaded."""
    treasury = Treasury(world)
    treasury.collect()
    with (world.home / "camara.toml").open("a") as settings:
        settings.write('[banks.site]\nchannel = "manual"\nformat = "santander"\n')
    assert treasury.send(treasury.approved()).status == 0
    return treasury


def pay(world, command, *arguments, user="planner"):
    return world.run("pay", command, PORTFOLIO, 1, *arguments, "--user", user)


def tasks(world):
    return [n["do"] for n in world.json("today") if n["do"].endswith(("_run", "_statement"))]


def statuses(treasury):
    return {status for _, status in treasury.statuses()}


def test_a_run_is_downloaded_once_uploaded_and_settled_by_its_statement(treasury, world, tmp_path):
    treasury.sync()
    assert (statuses(treasury), tasks(world)) == ({"queued"}, ["download_run"])
    assert "has not been downloaded" in pay(world, "uploaded").err
    file = pay(world, "download", tmp_path / "out").out.strip()
    assert (statuses(treasury), tasks(world)) == ({"unknown"}, ["upload_run"])
    for user in ("planner", "approver"):
        assert "planner downloaded this file" in pay(world, "download", tmp_path, user=user).err
    assert (pay(world, "cancel").status, treasury.plan()["run"]) == (1, None)

    world.ok("sandbox", "site", tmp_path / "in", "--upload", file)
    assert "from then to today" in pay(world, "uploaded", "--on", "2020-02-21").err
    assert [pay(world, "uploaded", "--receipt", "77").status for _ in range(2)] == [0, 0]
    assert (statuses(treasury), tasks(world)) == ({"sent"}, ["bring_statement"])
    assert "not in doubt" in pay(world, "resolve", "--lost", user="approver").err
    world.ok("import", tmp_path / "in")
    assert (statuses(treasury), tasks(world), len(treasury.paid())) == ({"settled"}, [], 2)
    world.ok("verify")


def test_only_another_person_can_say_that_a_file_was_lost(treasury, world, tmp_path):
    pay(world, "download", tmp_path)
    assert (
        "First download the bank's statement"
        in pay(world, "resolve", "--lost", user="approver").err
    )
    world.ok("sandbox", "site", tmp_path / "in")
    world.ok("import", tmp_path / "in")
    assert "someone else must check" in pay(world, "resolve", "--lost").err
    assert pay(world, "resolve", "--lost", user="approver").status == 0
    assert "has not been downloaded" in pay(world, "uploaded").err
    assert pay(world, "download", tmp_path).status == 0


def test_nobody_can_reject_what_they_carried_and_so_have_it_paid_again(treasury, world, tmp_path):
    pay(world, "download", tmp_path)
    pay(world, "uploaded")
    reject = "pay", "reject", PORTFOLIO, treasury.orders()[0]["order"], "--reason", "x"
    assert "someone else must check" in world.refused(*reject, "--user", "planner")


def test_the_gate_is_asked_at_the_download(treasury, world, tmp_path):
    world.today = "2020-03-10"
    assert "Cancel it, and plan a new one" in pay(world, "download", tmp_path / "out").err
    assert (list((tmp_path / "out").iterdir()), statuses(treasury)) == ([], {"queued"})


def test_of_many_at_once_one_gets_the_file(treasury, world):
    def take(name):
        try:
            return download(world.installation, world.installation.context(name), PORTFOLIO, 1)
        except RefusedError:
            return None

    with ThreadPoolExecutor(4) as pool:
        assert sum(map(bool, pool.map(take, "abcd"))) == 1


def test_the_portal_gives_the_file_once_and_never_to_an_auditor(treasury, site):
    site.refresh()
    site.add("ana", "treasury")
    site.add("aldo", "auditor")
    ana = site.logged_in("ana")
    assert site.with_token("aldo").write(f"{RUN}/download").status_code == 403
    assert "Descargar el archivo" in text_of(ana.get(RUN))
    form = ana.hidden(f"{RUN}/download")
    first, again = (ana.post(f"{RUN}/download", data=form) for _ in range(2))
    assert (first.content[:5], b"LTX05" in again.content) == (b"LTX05", False)
    assert "attachment" in first.headers["content-disposition"]
    assert "Ya está cargado" in text_of(ana.get(RUN))
    ana.submit(f"{RUN}/uploaded", receipt="A-77")
    assert "A-77" in text_of(ana.get(RUN))


def test_the_api_does_not_keep_the_file_for_a_repeated_request(treasury, site):
    site.refresh()
    site.add("ana", "treasury")
    program = site.with_token("ana")
    first, again = (program.write(f"{RUN}/download", "the-same-key").json() for _ in range(2))

    assert book.CLABES["G001"].encode() in b64decode(first["file_base64"])
    assert "file_base64" not in again
    assert program.read(RUN).json()["handover"]["downloaded_by"] == "ana"
