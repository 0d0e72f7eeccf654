"""Bad input in forms, users' text, and what a participant may send."""

import csv
import io
import socket
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from lxml import etree, html
from openpyxl import load_workbook

from camara.sandbox.book import clabe_of
from camara.sandbox.invoicers import Invoicers
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.portal import text_of
from tests.support.treasury import G001, G002, Treasury

P = "/portfolios/SLP-1-2017"
MARKUP = "\"'><img src=x>{{7*7}}{0}"
FORMULA = "=1+1 <b>SA</b>"


@pytest.fixture(scope="module")
def site(shared_site):
    world = shared_site.world
    Treasury(world, invoiced=False)
    world.load(parties=book.table(book.party("C001", name=FORMULA)))
    shared_site.refresh()
    shared_site.add("ana", "treasury")
    shared_site.add("sol", "participant", "G001")
    return shared_site


@pytest.fixture(scope="module")
def ana(site):
    return site.logged_in("ana")


@pytest.fixture(scope="module")
def sol(site):
    return site.logged_in("sol")


def invoice(site, fuf):
    with site.world.database.transaction() as tx:
        return Invoicers(site.world.installation, tx, PORTFOLIO).invoice(fuf)


def form_of(response):
    """What the form holds, and the fault that each field is tied to."""
    page = html.fromstring(response.text)
    [form] = page.xpath("//main//form")
    faults = {
        field.name: page.get_element_by_id(field.get("aria-describedby")).text_content()
        for field in form.xpath(".//*[@aria-invalid]")
    }
    return dict(form.fields), faults


def test_a_form_keeps_what_was_typed_and_names_every_fault(ana):
    typed = {"contract": "uno", "year": "2020", "cel_price": MARKUP, "capacity_price": ""}
    response = ana.submit(f"{P}/contracts/advance", **typed)
    kept, faults = form_of(response)
    assert (response.status_code, typed.items() <= kept.items()) == (422, True)
    assert list(faults) == ["contract", "cel_price", "capacity_price"]
    assert faults["contract"] == "'uno' no es un número entero"
    assert "<img src=x" not in response.text

    response = ana.submit("/parties/G002/accounts/change", clabe="123", backup="true")
    assert "no es una CLABE" in text_of(response)
    assert {"clabe": "123", "backup": "true"}.items() <= form_of(response)[0].items()
    kept, faults = form_of(ana.submit(f"{P}/bank/lines/B1/assign", meaning="party"))
    assert (kept["meaning"], faults) == ("party", {"target": "Este dato es obligatorio."})
    kept, faults = form_of(ana.get(f"{P}/journal?party=G001&start=2020-02-30"))
    assert (kept["party"], list(faults)) == ("G001", ["start"])


@pytest.mark.parametrize("odd", ["\0", "9" * 30, "%_\\'", "٣", "0000", "9999-12-31", "0001-01-01"])
def test_odd_text_in_any_filter_is_never_a_crash(ana, odd):
    filters = {
        f"{P}/journal": "folio party account start end amount actor known_at after",
        f"{P}/reports/ageing": "on known_at",
        f"{P}/statements": "period",
        f"{P}/bank": "on",
        f"{P}/contracts/obligations": "year",
        f"{P}/contracts/schedules": "period",
        "/log": "since",
        "/search": "q",
    }
    for path, names in filters.items():
        for name in names.split():
            assert ana.get(path, params={name: odd}).status_code < 500, (path, name)


def test_a_form_sent_twice_acts_once_and_says_that_its_secret_is_gone(ana):
    form = ana.hidden("/account/tokens/new") | {"label": "twice"}
    first, second = (text_of(ana.post("/account/tokens/new", data=form)) for _ in range(2))
    assert ("camara_" in first, "camara_" in second, second.count("twice")) == (True, False, 1)
    assert "solo se muestra la primera vez" in second


def test_a_body_over_the_limit_is_refused_whether_or_not_it_declares_its_size(site, ana):
    site.refresh(upload_mebibytes=1)
    form, files = ana.hidden("/inputs/upload"), {"files": ("big.csv", b"x" * 2**20)}
    request = ana.build_request("POST", "/inputs/upload", data=form, files=files)
    body, kind = request.read(), {"Content-Type": request.headers["content-type"]}
    for content in (body, iter([body[:1000], body[1000:]])):
        response = ana.post("/inputs/upload", content=content, headers=kind)
        assert (response.status_code, "1 MiB" in text_of(response)) == (413, True)
    site.refresh(upload_mebibytes=2)
    assert ana.post("/inputs/upload", content=body, headers=kind).status_code == 422


def test_a_name_stays_text_in_pages_and_spreadsheets(site, ana):
    for page in (ana.get("/parties/C001"), site.visitor().get("/public/contracts")):
        assert (FORMULA in text_of(page), "<b>" in page.text) == (True, False)
    rows = csv.DictReader(io.StringIO(ana.get("/parties?format=csv").content.decode("utf-8-sig")))
    assert {row["party"]: row["name"] for row in rows}["C001"] == f"'{FORMULA}"
    sheet = load_workbook(io.BytesIO(ana.get("/parties?format=xlsx").content)).active
    assert [c.data_type for row in sheet for c in row if FORMULA in str(c.value)] == ["s"]


def test_typed_text_stays_text_in_file_names_and_headers(ana):
    table = book.table(book.party("G002", email="nuevo@party.example"))
    page = ana.submit("/inputs/upload", {"files": ("../../<img src=x>ñ.csv", table)})
    assert " <img src=x>ñ.csv " in text_of(page)
    assert ("<img src=x" in page.text, "../" in page.text) == (False, False)
    assert "<img src=x" not in ana.get("/search", params={"q": MARKUP}).text
    export = ana.get(f"{P}/reports/export?format=csv")
    assert export.headers["content-disposition"].startswith(
        'attachment; filename="journal_SLP-1_2017_known_'
    )
    moved = ana.get("/language/es", params={"next": "/today\r\nX-Added: 1"}, follow_redirects=False)
    assert (moved.headers["location"], "x-added" in moved.headers) == ("/", False)
    # The form's key comes back in an address.
    page = ana.submit(f"{P}/bank/sync", key="odd&on=x#key")
    assert "Archivos enviados: 0" in text_of(page)


def test_a_files_name_stays_text_in_the_mail_about_it(site, sol):
    unstamped = etree.fromstring(invoice(site, G001))
    unstamped.remove(unstamped.find("{*}Complemento"))
    name = "=?utf-8?q?x=0D=0AX-Added:_1?= <b>.xml"
    sol.submit("/me/cfdis/upload", {"files": (name, etree.tostring(unstamped))})
    mailed = []

    class Mailbox:
        async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
            mailed.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = Controller(Mailbox(), "127.0.0.1", port, server_hostname="m.example", ready_timeout=60)
    mail = {"HOST": "127.0.0.1", "PORT": port, "SECURITY": "none", "SENDER": "a@camara.example"}
    server.start()
    try:
        site.world.run("jobs", "run", **{f"CAMARA_MAIL__{k}": v for k, v in mail.items()})
    finally:
        server.stop()
    [message] = (each for each in mailed if "<b>.xml" in each.as_string() + each["Subject"])
    assert (message["To"], message["X-Added"]) == ("g001@party.example", None)
    assert message.get_content_type() == "text/plain"


def test_a_participants_new_account_goes_with_its_pdf_through_treasury(site, ana, sol):
    clabe, pdf, path = clabe_of("072", 5), b"%PDF-1.4 estado de cuenta", "/me/accounts/change"
    assert list(form_of(sol.submit(path, clabe=clabe))[1]) == ["evidence"]
    assert "PDF" in text_of(sol.submit(path, {"evidence": ("a.pdf", b"<html>")}, clabe=clabe))
    assert site.world.sql("SELECT * FROM request") == []
    spaced = f"{clabe[:3]} {clabe[3:]}"
    page = sol.submit(path, {"evidence": ("a.pdf", pdf)}, clabe=spaced, party="G002")
    assert "La solicitud 1 espera aprobación" in text_of(page)

    review = html.fromstring(ana.get("/approvals/1/approve").text)
    [link] = review.xpath("//main//a/@href[starts-with(., '/archive/')]")
    assert (ana.get(link).content, sol.get(link).status_code) == (pdf, 403)
    assert site.world.sql("SELECT * FROM account_change") == []
    ana.submit("/approvals/1/approve")
    assert site.world.sql("SELECT party, clabe FROM account_change") == [("G001", clabe)]
    [(number,)] = site.world.sql("SELECT number FROM notice WHERE is_grave")
    assert f"La nueva CLABE es {clabe}" in text_of(sol.get(f"/me/notices/{number}"))


def test_a_cfdi_that_cites_anothers_folio_tells_its_sender_nothing_of_it(site, ana, sol):
    theirs, program = invoice(site, G002), site.with_token("sol")
    citing = invoice(site, G001).replace(G001[:-1].encode(), G002[:-1].encode())
    unreal = citing.replace(G002[:-1].encode(), b"0202002G009117009")

    def answer(xml):
        response = program.write("/me/cfdis/upload", None, {"files": ("f.xml", xml)})
        assert response.status_code == 409
        return response.json()

    assert answer(citing) == answer(unreal)
    assert "No cita el FUF de ningún documento" in str(before := answer(theirs))
    assert "Aceptados: 1" in text_of(ana.submit(f"{P}/cfdis/upload", {"files": ("f.xml", theirs)}))
    assert answer(theirs) == before
    assert G002 not in sol.get("/me/cfdis/uploads").text
    assert site.world.sql("SELECT * FROM notice WHERE party = 'G002' AND key LIKE 'cfdi:%'") == []


def test_the_language_switch_stays_on_the_page_and_lasts(site):
    visitor = site.visitor()
    page = html.fromstring(visitor.get("/public/contracts?q=G001").text)
    english = visitor.get(page.xpath("//a[.='English']/@href")[0])
    assert (english.url.params["q"], "Register of contracts" in text_of(english)) == ("G001", True)
    assert "This is required." in text_of(visitor.submit("/login"))
    visitor.get("/language/es")
    assert "Este dato es obligatorio." in text_of(visitor.submit("/login"))
