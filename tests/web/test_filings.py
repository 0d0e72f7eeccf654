"""A party's requests, from its form to their effect."""

import io
import zipfile
from datetime import date, timedelta
from decimal import Decimal

import pytest

from camara.integrations.cfdi import read_cfdi
from camara.sandbox.book import clabe_of
from tests.risk.test_credit_reports import year
from tests.support import contract_life as life
from tests.support import little_book as book
from tests.support.filings import FIRM, PDF, documents
from tests.support.little_book import PORTFOLIO
from tests.support.safety_net import Net
from tests.support.today import set_controls
from tests.support.treasury import Treasury

LETTER = {
    "contract": f"{PORTFOLIO} 001",
    "purpose": "guarantee",
    "amount": "2000000",
    "currency": "MXN",
    "issuer": "BANCO",
    "rating": "AA",
    "reference": "L-1",
    "expires_on": "2020-06-30",
}


def user_of(site, party):
    site.refresh()
    site.add(party.lower(), "participant", party)
    return site.with_token(party.lower())


def asks(user, kind, files=None, /, **fields):
    answer = user.write(f"/me/requests/new/{kind}", None, files or documents(), **fields)
    assert answer.status_code == 200, answer.text
    return answer.json()["request"]


def refusal(user, kind, files=None, /, **fields):
    answer = user.write(f"/me/requests/new/{kind}", None, files or documents(), **fields)
    assert answer.status_code in (404, 409, 422), answer.text
    return answer.text


def stands(user, number):
    found = user.read(f"/me/requests/{number}").json()["filing"]
    return found["stage"], found["due_on"]


def accept(world, number):
    """One of treasury takes it up. Returns the request that another must then approve."""
    said = world.ok("approvals", "approve", number, "--user", "planner")
    return said.split()[-1]


def carry_out(world, number):
    world.ok("approvals", "approve", accept(world, number), "--user", "approver")


def tasks(world):
    return [
        (n["task"], n["due_on"], n["yours"])
        for n in world.json("today")
        if n["do"] == "answer_request"
    ]


def test_a_letter_is_sent_back_mended_and_lodged_by_two_of_treasury(site, world):
    net, seller = Net(world), user_of(site, "G001")
    world.today = "2020-02-17"  # A Monday.
    site.refresh()
    number = asks(seller, "letter", **LETTER)
    assert asks(seller, "letter", **LETTER) == number
    assert stands(seller, number) == ("received", "2020-02-19")
    assert [task[1:] for task in tasks(world)] == [("2020-02-19", True)]

    world.ok("requests", "send-back", number, "--lacks", "Falta la firma", "--user", "planner")
    assert stands(seller, number) == ("sent back", "2020-02-24")
    assert [task[1:] for task in tasks(world)] == [("2020-02-24", False)]
    assert "Complete su solicitud" in net.notices("G001")[-1]
    site.refresh("2020-02-21")
    seller.write(f"/me/requests/{number}/answer", None, documents("firmada.pdf"))
    assert stands(seller, number) == ("answered", "2020-02-25")

    second = accept(world, number)
    assert stands(seller, number) == ("awaiting a second approval", "2020-02-25")
    assert net.held() == {}
    assert "someone else" in world.refused("approvals", "approve", second, "--user", "planner")
    world.ok("approvals", "approve", second, "--user", "approver")
    assert stands(seller, number) == ("approved", None)
    assert net.held() == {"G001 guarantee letter": 2_000_000}
    assert tasks(world) == []
    kept = seller.read(f"/me/requests/{number}").json()["documents"]
    assert (
        seller.read(f"/me/requests/{number}/documents/{kept[1]['file']}").content
        == PDF + b"firmada.pdf"
    )
    net.check()


def test_a_request_that_awaits_its_second_approval_is_not_made_again_and_can_be_withdrawn(
    site, world
):
    net, seller = Net(world), user_of(site, "G001")
    net.deposit("G001", 5_000_000)
    release = {"held": f"{PORTFOLIO} GARANTIA-1", "amount": "1000"}
    number = asks(seller, "release", **release)
    second = accept(world, number)
    assert asks(seller, "release", **release) == number

    world.ok("approvals", "withdraw", second, "--user", "planner")
    assert stands(seller, number)[0] == "received"
    second = accept(world, number)
    assert seller.write(f"/me/requests/{number}/withdraw").status_code == 200
    assert stands(seller, number) == ("withdrawn", None)
    assert "withdrawn" in world.refused("approvals", "approve", second, "--user", "approver")


def test_a_party_is_told_why_either_of_the_two_declined(site, world):
    net, seller = Net(world), user_of(site, "G001")
    number = asks(seller, "letter", **LETTER)
    second = accept(world, number)
    assert "Give the reason" in world.refused("approvals", "decline", second, "--user", "approver")
    world.ok("approvals", "decline", second, "--reason", "No es el original", "--user", "approver")
    assert stands(seller, number) == ("declined", None)
    assert "No es el original" in world.json("notices", "--party", "G001")[-1]["body"]
    assert net.held() == {}


def test_what_is_above_the_minimum_comes_back_and_no_more(site, world):
    net, seller = Net(world), user_of(site, "G001")
    net.deposit("G001", 5_000_000)
    minimum = Decimal(net.list("minimums", "minimum_guarantee")[0][0])
    held = f"{PORTFOLIO} GARANTIA-1"
    assert "minimum" in refusal(seller, "release", held=held, amount=str(5_000_001 - minimum))
    assert "has no collateral" in refusal(user_of(site, "G002"), "release", held=held)
    carry_out(world, asks(seller, "release", held=held, amount=str(5_000_000 - minimum)))
    assert net.held() == {"G001 guarantee deposit": minimum}


@pytest.mark.parametrize(
    ("files", "changes", "cause"),
    [
        ([("documents", ("virus.exe", b"MZ"))], {}, "one of these kinds"),
        ([("documents", ("carta.pdf", b"<html>"))], {}, "is not the pdf"),
        ([("documents", ("carta.pdf", PDF + bytes(20 * 2**20)))], {}, "more than 20 MiB"),
        (documents(*(f"{n}.pdf" for n in range(41))), {}, "at most 40"),
        (None, {"contract": f"{PORTFOLIO} 002"}, "no contract 002 of yours"),
        (None, {"expires_on": "2019-01-01"}, "expired"),
    ],
    ids=["kind", "content", "size", "count", "another's", "expired"],
)
def test_a_bad_request_is_refused_with_its_cause_and_leaves_nothing(
    site, world, files, changes, cause
):
    Net(world)
    assert cause in refusal(user_of(site, "G001"), "letter", files, **LETTER | changes)
    assert world.sql("SELECT FROM request") == world.sql("SELECT FROM request_document") == []


def test_another_party_can_neither_read_nor_touch_a_request(site, world):
    Net(world)
    seller, other = user_of(site, "G001"), user_of(site, "G002")
    number = asks(seller, "letter", **LETTER)
    [document] = seller.read(f"/me/requests/{number}").json()["documents"]
    tries = [
        other.read(f"/me/requests/{number}"),
        other.read(f"/me/requests/{number}/documents/{document['file']}"),
        other.write(f"/me/requests/{number}/answer", remarks="x"),
        other.write(f"/me/requests/{number}/withdraw"),
    ]
    assert [each.status_code for each in tries] == [404] * 4
    assert other.read("/me/requests").json()["items"] == []


def test_an_amendment_goes_to_the_vote_and_an_assignment_to_a_second_person(site, world):
    life.opened(world)
    seller, own = user_of(site, "G001"), {"contract": f"{PORTFOLIO} 001", "start": "2020-03"}
    number = asks(seller, "amendment", proposal="Otro domicilio", **own)
    world.ok("approvals", "approve", number, "--user", "planner")

    assert stands(seller, number)[0] == "under vote"
    assert [n["proposal"] for n in seller.read("/me/amendments").json()["items"]] == [
        "Otro domicilio"
    ]

    number = asks(seller, "assignment", assignee="g003", reason="Venta", **own)
    second = accept(world, number)
    life.lodge(world, 5, 9_000_000)
    world.ok("approvals", "approve", second, "--user", "approver")
    assert stands(seller, number) == ("approved", None)
    assert [n["kind"] for n in world.json("contract", "changes", PORTFOLIO)] == ["assignment"]


def test_force_majeure_moves_the_cod_once_if_it_is_asked_for_within_ten_days(site, world):
    late = book.second_seller(offered_cod="2020-06-01", actual_cod="")
    life.opened(world, seller_contracts=book.table(book.seller(), late))
    seller = user_of(site, "G002")
    event = {
        "contract": f"{PORTFOLIO} 002",
        "began_on": "2020-02-01",
        "days": "45",
        "reason": "Sismo",
    }
    assert "by 2020-02-16" in refusal(seller, "extension", known_on="2020-02-06", **event)
    number = asks(seller, "extension", known_on="2020-02-07", **event)
    site.refresh("2020-02-28")  # The house's own delay costs the seller nothing.
    carry_out(world, number)
    assert world.sql("SELECT authority, new_cod FROM cod_extensions") == [
        ("force majeure", date(2020, 7, 16))
    ]
    assert "already given" in refusal(seller, "extension", known_on="2020-02-27", **event)


def test_an_account_must_be_its_partys_by_a_recent_statement(site, world):
    Treasury(world)
    set_controls(world, holder_for_accounts=True)
    world.today = "2020-02-17"
    seller, statement = user_of(site, "G001"), documents("estado.PDF", field="evidence")

    def faults(**fields):
        answer = seller.write(
            "/me/accounts/change", None, statement, clabe=clabe_of("072", 5), **fields
        )
        return [each["field"] for each in answer.json().get("error", {}).get("faults", [])]

    assert faults() == ["holder", "stated_on"]
    assert faults(holder="EMPRESA G002", stated_on="2019-11-16") == ["holder", "stated_on"]
    assert faults(holder="Empresa G001, S.A. de C.V.", stated_on="2019-11-17") == []
    [step] = seller.read("/me/requests/1").json()["steps"]
    assert (
        step["remarks"] == "Its holder is Empresa G001, S.A. de C.V., by a statement of 2019-11-17."
    )


class Applicant:
    def __init__(self, site, **changes):
        self.client = site.visitor()
        self.answer = self.client.write("/public/credit", None, documents(), **FIRM | changes)
        self.code = self.answer.json().get("secret")

    def read(self, what="request"):
        return self.client.read(f"/public/credit/{what}", tracking=self.code)

    def write(self, what, **fields):
        return self.client.write(f"/public/credit/{what}", tracking=self.code, **fields)

    @property
    def stands(self):
        return tuple(self.read().json()["filing"][name] for name in ("stage", "due_on"))


def by_planner(*arguments):
    return *arguments, "--user", "planner"


def test_a_new_firm_pays_its_fee_and_gets_its_cfdi_its_certificate_and_one_review(site, world):
    treasury = Treasury(world)
    site.refresh("2020-02-17")
    firm, approve = Applicant(site), by_planner("approvals", "approve", 1)
    assert firm.stands == ("received", "2020-02-19")
    assert firm.read("certificate").status_code == 404
    assert "Validate the documents" in world.refused(*approve)

    world.ok(*by_planner("requests", "validate", 1))
    assert firm.stands == ("validated", "2020-02-20")
    assert "Confirm the study fee" in world.refused(*approve)
    for amount in ("10000.00", "11600.00"):
        treasury.transfer(None, amount, "ESTUDIO NUEVA LUZ")
    treasury.sync()
    short, whole = treasury.waiting()
    assert "is 11,600.00" in world.refused(*by_planner("requests", "fee", 1, PORTFOLIO, short))
    world.ok(*by_planner("requests", "fee", 1, PORTFOLIO, whole))
    assert firm.stands == ("validated", "2020-02-24")

    world.ok("cfdi", "stamp")
    xml = zipfile.ZipFile(io.BytesIO(firm.read("cfdi").content)).read("ESTUDIO-1.xml")
    cfdi = read_cfdi(xml)
    assert (cfdi.method, cfdi.form) == ("PUE", "03")
    assert cfdi.receiver == FIRM["rfc"]
    assert cfdi.total == 10_000 + 1_600
    iva = world.json("accounting", "iva", "--month", "2020-02")
    assert [n["iva_due"] for n in iva if n["iva_of"] == "On study fees"] == ["1600.00"]

    assert "No financial statements" in world.refused(*approve)
    world.load(year=book.table(year("N001")))
    world.ok(*approve)
    assert firm.read("certificate").content.startswith(b"%PDF-")

    doubt = {"section": "Liquidez", "reasons": "Falta el efectivo"}
    assert firm.write("review", **doubt).status_code == 200
    [review] = firm.read().json()["reviews"]
    assert review["filing"]["due_on"] == "2020-02-24"
    assert firm.write("answer", remarks="Va el balance").status_code == 200
    world.ok(*by_planner("approvals", "approve", review["filing"]["request"]))
    assert "final" in firm.write("review", **doubt).text
    world.ok("verify")


def test_a_fee_that_is_undone_has_its_cfdi_cancelled_and_is_lacking_again(site, world, tmp_path):
    treasury = Treasury(world)
    (charter := tmp_path / "acta.pdf").write_bytes(PDF)
    world.ok(*by_planner("requests", "new", "credit", "C001", "--document", charter))
    world.ok("requests", "validate", 1, "--user", "approver")
    treasury.transfer("C001", "11600.00", "Estudio de credito")  # It pays none of its debts.
    treasury.sync()
    [line] = treasury.waiting()
    world.ok(*by_planner("requests", "fee", 1, PORTFOLIO, line))
    world.ok("cfdi", "stamp")
    treasury.agree("bank", "undo", line, "--reason", "Es de otro")
    world.run("cfdi", "stamp")
    assert world.sql("SELECT state FROM cfdi_issued WHERE folio = 'ESTUDIO-1'") != [("stamped",)]
    assert "Confirm the study fee" in tasks(world)[0][0]
    assert "On study fees" not in world.ok("accounting", "iva", "--month", "2020-02")
    world.ok(*by_planner("requests", "fee", 1, PORTFOLIO, line))
    world.run("cfdi", "stamp")
    assert world.sql("SELECT state FROM cfdi_issued WHERE folio = 'ESTUDIO-1-2'") == [("stamped",)]
    world.ok("verify")


def test_a_review_comes_within_five_business_days(world):
    Treasury(world)
    world.today = "2020-02-17"
    world.load(year=book.table(year("G001")))
    world.ok(*by_planner("credit", "report", "G001"))
    review = by_planner("requests", "new", "review", "G001", "--section", "x", "--reason", "y")
    world.today = "2020-02-25"
    assert "by 2020-02-24" in world.refused(*review)
    world.today = "2020-02-24"
    assert "Deadline: 2020-03-02" in world.ok(*review)


def test_strangers_cannot_pose_as_a_party_flood_the_house_or_guess_a_code(site, world):
    Treasury(world)
    site.refresh()
    assert "Log in" in Applicant(site, rfc=book.RFCS["G001"]).answer.text
    assert "market_key" in Applicant(site, market_key="TOO LONG").answer.text
    first, again = Applicant(site), Applicant(site)
    assert first.answer.json()["request"] == again.answer.json()["request"]
    statuses = [Applicant(site, market_key=f"N00{n}").answer.status_code for n in (2, 3, 4)]
    assert statuses == [200, 200, 429]
    assert site.visitor().read("/public/credit/request", tracking="x").status_code == 404
    first.write("withdraw")
    assert again.stands == ("withdrawn", None)
    assert world.sql("SELECT FROM parties WHERE key LIKE 'N%'") == []


def test_a_firm_that_asks_again_with_other_data_is_not_validated_on_the_old(site, world):
    Treasury(world)
    site.refresh()
    Applicant(site), Applicant(site, clabe=clabe_of("014", 78))
    world.ok(*by_planner("requests", "validate", 1))
    assert "differs in: clabe" in world.refused(*by_planner("requests", "validate", 2))


def test_an_announcement_moves_what_is_due_once_a_second_person_approves(world):
    Treasury(world)
    due = "SELECT DISTINCT due_on FROM open_item ORDER BY 1"
    before = [day for (day,) in world.sql(due)]
    notice = "announce", "--subject", "Contingencia", "--body", "SPEI no opera."
    moving = by_planner(*notice, "--due-from", before[0], "--business-days", 5)
    world.ok(*moving)
    assert [day for (day,) in world.sql(due)] == before
    world.ok("approvals", "approve", 1, "--user", "approver")
    assert "approved it already" in world.ok(*moving)
    assert [day for (day,) in world.sql(due)] == [day + timedelta(days=7) for day in before]
    assert "vence el" in world.json("notices", "--party", "C001")[-1]["body"]
