"""Letters that confirm balances, and the accounting month in the portal."""

import csv
import io
import re
from html import unescape

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from tests.support.accountant import AS_PLANNER, valid_xml
from tests.support.little_book import PORTFOLIO
from tests.support.portal import site_of, text_of
from tests.support.treasury import S001

pytestmark = pytest.mark.slow

PATH = "/portfolios/SLP-1-2017"


@pytest.fixture
def site(treasury, world):
    treasury.transfer("S001", 305_000, S001)
    treasury.sync()
    world.today = "2020-03-02"
    with site_of(world) as made:
        for name, role, party in (
            ("ana", "treasury", None),
            ("eva", "auditor", None),
            ("sol", "participant", "S001"),
        ):
            made.add(name, role, party)
        yield made


def issue(world, on="2020-02-29"):
    rows = world.json("letters", "issue", PORTFOLIO, "--on", on, *AS_PLANNER)
    return {row["party"]: (row["letter"], row["owes"], row["is_owed"]) for row in rows}


def agree(site, letter):
    password = site.people["sol"].password
    return site.world.run(
        "letters", "answer", letter, "--agree", "--user", "sol", CAMARA_PASSWORD=password
    )


def objections(world):
    return [task["task"] for task in world.json("today") if task["do"] == "look_into"]


def test_a_party_reads_its_own_letter_and_the_auditor_its_answer(site, world):
    letters = issue(world)
    assert issue(world) == letters
    assert letters["S001"] == (4, "1000000.00", "0.00")
    assert letters["G001"] == (2, "0.00", "1160000.00")
    sol = site.logged_in("sol")
    text = PdfReader(io.BytesIO(sol.get("/me/letters/4").content)).pages[0].extract_text()
    assert all(each in text for each in ("29 de febrero de 2020", S001, "1,000,000.00"))
    assert "Confirme su saldo" in text_of(sol.get("/me"))
    assert sol.get("/me/letters/2").status_code == 404
    assert site.with_token("sol").write("/me/letters/2/answer", answer="agrees").status_code == 404

    assert "qué muestran" in text_of(sol.submit("/me/letters/4/answer", answer="objects"))
    sol.submit("/me/letters/4/answer", answer="objects", comment="<b>Pagamos todo</b>")
    assert "&lt;b&gt;Pagamos todo" in site.logged_in("eva").get(f"{PATH}/letters").text
    assert objections(world) == ["S001 objects to its balance on 2020-02-29: <b>Pagamos todo</b>"]
    assert agree(site, 4).status == 0
    assert objections(world) == []
    assert "takes the role" in world.refused("letters", "answer", 4, "--agree", *AS_PLANNER)


def test_a_letter_is_replaced_when_the_books_of_its_day_change(site, treasury, world):
    issue(world)
    treasury.undo("B1")
    assert issue(world)["S001"] == (5, "1305000.00", "0.00")
    assert "replaced" in agree(site, 4).err
    assert "has not ended" in world.refused(
        "letters", "issue", PORTFOLIO, "--on", "2020-03-02", *AS_PLANNER
    )
    world.today = "2020-03-18"
    assert sum(task["do"] == "chase_letter" for task in world.json("today")) == 4


def test_what_was_sent_and_not_yet_debited_is_still_owed(treasury, world):
    treasury.collect()
    world.bank.delay_processing(True)
    treasury.pay()
    world.today = "2020-02-25"
    world.bank.behave()
    treasury.sync()
    world.today = "2020-02-26"
    assert issue(world, "2020-02-24")["G001"][2] == "1160000.00"
    assert issue(world, "2020-02-25")["G001"][2] == "0.00"


def test_the_month_is_locked_and_filed_from_the_portal(site, world):
    ana, eva = site.logged_in("ana"), site.logged_in("eva")
    assert "Ningún estado de cuenta" in text_of(ana.get("/accounting"))
    assert "aún no puede bloquearse" in text_of(ana.submit("/accounting/lock", month="2020-02"))
    ana.submit("/accounting/lock", month="2020-02", bank_is_quiet="true")
    assert site.with_token("eva").read("/accounting").json()["locked_through"] == "2020-02"
    for letters in ("CT", "BN", "BC", "PL"):
        file = eva.get(
            "/accounting/sat",
            params={"month": "2020-02", "file": letters, "order": "ABC1234567/20"},
        )
        name = file.headers["content-disposition"].split('"')[1]
        assert name.endswith(f"202002{letters}.zip")
        valid_xml(name, file.content)
    for format in ("csv", "xlsx"):
        chart = eva.get("/accounting/chart", params={"format": format}).content
        assert "quedó cargado" in text_of(
            ana.submit("/accounting/chart/load", {"file": ("chart", chart)})
        )


def test_a_download_says_what_it_is(site):
    eva, asked = site.logged_in("eva"), {"on": "2020-02-29", "known_at": "2099-01-02T03:04"}
    file = eva.get(f"{PATH}/reports/trial-balance", params=asked | {"format": "csv"})
    assert (
        "trial_balance_SLP-1-2017_2020-02-29_known_2099-01-02T030400.csv"
        in file.headers["content-disposition"]
    )
    row = next(csv.DictReader(io.StringIO(file.content.decode("utf-8-sig"))))
    about = {"portfolio": PORTFOLIO, "date": "2020-02-29", "known_at": "2099-01-02T03:04:00-06:00"}
    assert {name: row[f"report_{name}"] for name in about} == about
    file = eva.get(f"{PATH}/reports/trial-balance", params=asked | {"format": "xlsx"})
    assert dict(load_workbook(io.BytesIO(file.content))["About"].values).items() >= about.items()


@pytest.mark.parametrize("page", ["reports", "reports/ageing", "reports/trial-balance", "journal"])
def test_no_link_of_a_report_drops_the_time_as_known(site, page):
    eva, known = site.logged_in("eva"), "2099-01-02T03:04:05.000006+00:00"
    html = eva.get(f"{PATH}/{page}", params={"known_at": known}).text
    assert f'type="text" value="{known}"' in html
    links = [unescape(n) for n in re.findall('href="([^"]+)"', html.partition("<main")[2])]
    links = [each for each in links if not re.search("/(export|package)", each)]
    assert len(links) > 2
    for link in links:
        assert "known_at=2099-01-02T03%3A04%3A05.000006" in link
    for link in (each for each in links[:8] if each.startswith("/")):
        assert eva.get(link).status_code == 200, link


def test_verify_does_not_pass_checkpoints_that_there_are_none_of(site, world):
    def result():
        return next(n["result"] for n in world.json("verify") if n["check"] == "checkpoints")

    assert result() == "not checked"
    assert "sin comprobar" in text_of(site.logged_in("eva").get("/verification"))
    world.ok("audit", "checkpoint")
    assert result() == "passed"
