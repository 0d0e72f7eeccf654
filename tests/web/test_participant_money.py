"""A party follows its money, and what it is told is true."""

import io
import zipfile
from decimal import Decimal

import pytest
from pypdf import PdfReader

from camara.sandbox.invoicers import Invoicers
from tests.support import little_book as book
from tests.support.ceps import cep
from tests.support.little_book import CLABES, PORTFOLIO, TRUST
from tests.support.portal import text_of
from tests.support.safety_net import Net
from tests.support.shared import shared
from tests.support.treasury import C001, G001, G002, S001, Treasury

pytestmark = pytest.mark.slow


def as_party(site, party):
    site.refresh()
    site.add(name := party.lower(), "participant", party)
    return site.with_token(name), site.logged_in(name)


def items(api, path, **query):
    return api.read(path, **query).json()["items"]


def zip_of(**files):
    with io.BytesIO() as file:
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return file.getvalue()


def load(world, content):
    (path := world.write() / "download").write_bytes(content)
    return world.run("import", path)


def test_a_partys_payments_sum_to_its_own_bank(site, world):
    net = Net(world)
    net.sends("C001", 439_350 + 77, C001)
    net.deposit("C001", 5_000)
    net.collect()
    net.pay()
    api, page = as_party(site, "C001")
    rows = items(api, "/me/payments")
    assert {row["kind"]: Decimal(row["at_the_bank"]) for row in rows} == {
        "receipt": -439_350, "overpayment": -77, "deposit": -5_000, "order": 77,
    }  # fmt: skip
    assert {row["clabe"] for row in rows} == {CLABES["C001"]}
    assert all(row["tracking_key"] for row in rows)
    assert "-444,350.00" in text_of(page.get("/me/payments"))

    [refund] = (row for row in rows if row["order"])
    [sent] = (each for each in world.bank.payments() if each.amount == 77)
    assert refund["tracking_key"] == sent.tracking_key
    for typed, kind in (
        (sent.tracking_key, "order"),
        (refund["order"], "order"),
        (refund["folio"], "refund"),
    ):
        assert [row["kind"] for row in items(api, "/search", q=typed)] == [kind]
    others = next(each for each in world.bank.payments() if each.concept == G001)
    assert items(api, "/search", q=others.tracking_key) == []
    world.ok("cfdi", "stamp")
    [(folio,)] = world.sql("SELECT folio FROM cfdi_issued WHERE party = 'C001' AND close IS NULL")
    assert [(n["kind"], n["amount"]) for n in items(api, "/search", q=folio)] == [
        ("complement", "439350.00")
    ]


def test_each_invoice_says_whether_it_is_paid(site, world):
    treasury = Treasury(world)
    api, _ = as_party(site, "G001")
    states = [items(api, "/me/cfdis")[0]["payment"]]
    treasury.collect()
    world.bank.delay_processing(True)
    treasury.pay()
    states.append(items(api, "/me/cfdis")[0]["payment"])
    world.bank.behave()
    treasury.sync()
    assert [*states, items(api, "/me/cfdis")[0]["payment"]] == ["unpaid", "in transit", "paid"]


def test_a_cep_is_asked_for_checked_against_its_order_and_given_to_its_payee(site, world):
    treasury = Treasury(world)
    treasury.collect()
    treasury.pay()
    first, second = world.bank.payments()
    assert world.ok("pay", "ceps", PORTFOLIO, 1, "--query").splitlines() == [
        f"2020-02-24,{first.tracking_key},40012,40002,{CLABES['G001']},1160000.00",
        f"2020-02-24,{second.tracking_key},40012,40002,{CLABES['G002']},580000.00",
    ]
    right = cep(first.tracking_key, TRUST, CLABES["G001"], "1160000.0", G001)
    for wrong, refusal in (
        (cep(second.tracking_key, TRUST, CLABES["G002"], "58000", G002), "its amount is 58000.00"),
        (cep(second.tracking_key, TRUST, CLABES["G001"], "580000", G002), "payee's account"),
        (cep("OTRA", TRUST, CLABES["G002"], "580000", G002), "no order that the bank has debited"),
        (right.replace(b'MontoPago="1160000.0"', b'MontoPago="1"'), "sealed with"),
    ):
        assert refusal in load(world, zip_of(**{"1.xml": right, "2.xml": wrong})).err
    assert world.sql("SELECT FROM payment_proof") == []
    for content in (zip_of(**{"1.xml": right, "1.pdf": b"%PDF-"}), right):
        assert "agrees with order" in load(world, content).err
    assert len(world.ok("pay", "ceps", PORTFOLIO, 1, "--query").splitlines()) == 1

    path = f"/me/payments/{first.end_to_end_id}/cep"
    assert as_party(site, "G001")[1].get(path).content == right
    assert as_party(site, "G002")[1].get(path).status_code == 404


def test_the_sample_ceps_are_read(world):
    rows = [
        world.json("inspect", path)["rows"][0]
        for path in sorted(shared("samples/cep").glob("*.xml"))
    ]
    assert [
        (n["operated_on"], n["amount"], len(n["payer_clabe"]), len(n["payee_clabe"])) for n in rows
    ] == [
        ("2019-04-12", "8.17", 18, 18),
        ("2024-11-08", "9858.70", 18, 18),
        ("2024-11-08", "27529.89", 0, 18),
        ("2024-11-08", "6593.15", 18, 0),
    ]


def printed(world, fuf):
    [(pdf,)] = world.sql(
        "SELECT content FROM cfdi_issued JOIN archived_file ON sha256 = pdf WHERE folio = :fuf",
        fuf=fuf,
    )
    return " ".join(" ".join(n.extract_text() for n in PdfReader(io.BytesIO(pdf)).pages).split())


def test_the_houses_cfdi_is_printed_with_the_net_its_reference_and_each_correction(world):
    parties = [book.party(key, address=f"Calle {key} 1") for key in book.KINDS]
    Treasury(world, parties=book.table(*parties))
    world.today = "2020-03-06"
    world.load(seller_contracts=book.table(book.seller(annual_price=11_880_000)))
    book.settle(world, "2020-02")
    world.ok("cfdi", "stamp")
    invoice = printed(world, "0202003CDEC117003F")
    # February's 1,296,300 less January's 8,700 too much.
    assert "el neto de su estado de cuenta: $1,287,600.00" in invoice
    assert "Concepto 0202003S001117003." in invoice
    assert "Domicilio: Calle S001 1" in invoice
    assert "1,125,000.00 1,117,500.00 -7,500.00" in printed(world, "0202003CDEC117003C")


def test_the_home_page_gives_the_cfdis_deadline_and_what_missing_it_costs(site, world):
    Treasury(world, invoiced=False)
    world.today = "2020-02-11"
    api, _ = as_party(site, "G001")
    [awaited] = api.read("/me").json()["awaited"]
    assert (awaited["payday"], awaited["if_later"]) == ("2020-02-24", "2020-03-23")
    world.today = awaited["send_by"]
    world.ok("sandbox", "invoice", PORTFOLIO, "--party", "G001")
    world.today = "2020-02-" + str(int(awaited["send_by"][-2:]) + 1)
    world.ok("sandbox", "invoice", PORTFOLIO, "--party", "G002")
    due = dict(world.sql("SELECT folio, CAST(due_on AS text) FROM open_item"))
    assert (due[G001], due[G002]) == ("2020-02-24", "2020-03-23")
    late, _ = as_party(site, "G002")
    assert items(late, "/me/statements")[0]["due"] == late.read("/me").json()["credits"][0]["due"]


def test_after_a_draw_it_says_what_must_be_restored_and_keeps_the_notice_in_view(site, world):
    net = Net(world)
    net.deposit("C001", 500_000)
    net.only_these_pay("S001", "C002")
    net.jobs("2020-02-18")
    net.agree("risk", "draw", 4)
    api, page = as_party(site, "C001")
    home = api.read("/me").json()
    assert (home["debts"], home["to_lodge"][0]["amount"]) == ([], "439350.00")
    assert Decimal(home["you_owe"]) >= 439_350

    [(number, subject)] = world.sql(
        "SELECT number, subject FROM notice WHERE is_grave AND party = 'C001' ORDER BY number "
        "DESC LIMIT 1"
    )
    assert subject in text_of(page.get("/me/payments"))
    assert as_party(site, "S001")[1].get(f"/me/notices/{number}").status_code == 404
    page.get(f"/me/notices/{number}")
    site.add("other", "participant", "C001")
    site.logged_in("other").get(f"/me/notices/{number}")
    assert subject not in text_of(page.get("/me/payments"))
    assert [n["opened_by"] for n in world.json("notices", "--party", "C001") if n["opened_by"]] == [
        "c001"
    ]


def bodies(world, party):
    return " ".join(row["subject"] + row["body"] for row in world.json("notices", "--party", party))


def test_no_notice_asks_for_what_has_been_done(world):
    treasury = Treasury(world)
    treasury.transfer("S001", 1_305_000, S001)
    treasury.sync()
    world.ok("jobs", "run")
    assert "Envíe su CFDI" not in bodies(world, "G001")
    assert "Pague" not in bodies(world, "S001")
    assert "Pague $439,350.00" in bodies(world, "C001")


def test_a_reissue_says_what_it_replaces(world):
    Treasury(world, invoiced=False)
    world.today = "2020-02-11"
    world.load(seller_contracts=book.table(book.seller(annual_price=12_000_120)))
    world.ok("reissue", G001, "--reason", "Its price", "--user", "planner")
    world.ok("jobs", "run")
    assert "Sustituye al del mismo folio, cuyo neto era $1,160,000.00" in bodies(world, "G001")


def test_a_party_hears_of_its_test_of_each_decision_and_of_a_notice_to_all(site, world):
    Treasury(world)
    api, _ = as_party(site, "G001")
    for number, decision in enumerate(("decline", "approve"), 1):
        evidence = {"evidence": ("banco.pdf", b"%PDF-1.4")}
        asked = api.write("/me/accounts/change", None, evidence, clabe=book.clabe_of("072", 5))
        assert asked.status_code == 200
        world.ok("approvals", decision, number, "--user", "approver")
    world.ok("accounts", "test", PORTFOLIO, "G001", "--user", "planner")
    for _ in range(2):
        world.ok(
            "announce",
            "--subject",
            "Contingencia",
            "--body",
            "Sin portal el 18.",
            "--user",
            "planner",
        )
    told = bodies(world, "G001")
    for words in (
        "solicitud 1 fue rechazada",
        "solicitud 2 fue aprobada",
        "Estamos probando su cuenta",
    ):
        assert words in told
    assert [bodies(world, party).count("Contingencia") for party in book.KINDS] == [1] * 4


@pytest.mark.parametrize(
    "names", [("factura.xml", "FACTURA.PDF"), ("a.xml", "impresión"), ("zip/a.XML", "zip/b.pdf")]
)
def test_a_pdf_beside_its_xml_is_kept_and_a_second_sending_is_no_rejection(site, world, names):
    Treasury(world, invoiced=False)
    with world.database.transaction() as tx:
        files = dict(
            zip(
                names,
                (Invoicers(world.installation, tx, PORTFOLIO).invoice(G001), b"%PDF-1.4"),
                strict=True,
            )
        )
    sent = {"todo.zip": zip_of(**files)} if "/" in names[0] else files
    api, _ = as_party(site, "G001")
    for _ in range(2):
        assert (
            api.write(
                "/me/cfdis/upload", None, [("files", each) for each in sent.items()]
            ).status_code
            == 200
        )
    assert world.sql("SELECT accepted, pdf IS NOT NULL FROM cfdi_received") == [(True, True)]
    assert "rechazado" not in bodies(world, "G001")
