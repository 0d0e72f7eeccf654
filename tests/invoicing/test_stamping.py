from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, datetime

import pytest
from lxml import etree

from camara.app.invoicing import stamp
from camara.config.settings import Cfdi
from camara.core.errors import SetupError
from camara.integrations import cfdi
from camara.sandbox.authority import Authority
from camara.sandbox.identity import HOUSE, sandbox_pac
from camara.sandbox.services import with_pac
from tests.support import little_book as book
from tests.support.clock import at
from tests.support.little_book import PORTFOLIO, party, seller, settle, table
from tests.support.production import production
from tests.support.treasury import C001, G001, G002, S001, Treasury, entry, statement


@pytest.fixture
def treasury(world):
    return Treasury(world, invoiced=False)


@pytest.fixture
def pac(world):
    return sandbox_pac(world.installation.settings)


def stamped(world, folio):
    """Its stamped CFDIs, oldest first, each with its UUID."""
    rows = world.sql(
        "SELECT uuid, content FROM cfdi_issued JOIN archived_file ON sha256 = xml "
        "WHERE folio LIKE :f ORDER BY number",
        f=folio,
    )
    return [(uuid, etree.fromstring(xml)) for uuid, xml in rows]


def related(root):
    return [
        (each.getparent().get("TipoRelacion"), each.get("UUID"))
        for each in root.iterfind(".//{*}CfdiRelacionado")
    ]


def at_the_pac(pac):
    return sorted(each.folio for each in pac.stamps() if not each.cancelled)


@pytest.mark.parametrize("fault", ["down", "lose reply", "garbage"])
def test_a_failing_pac_loses_no_invoice_and_stamps_none_twice(treasury, world, pac, fault):
    pac.fail_next(fault)
    world.refused("cfdi", "stamp")
    world.today = "2020-02-18"
    world.ok("cfdi", "stamp")
    assert "Nothing was stamped" in world.ok("cfdi", "stamp")
    assert at_the_pac(pac) == [S001, C001]
    assert {each.uuid for each in pac.stamps()} == {uuid for uuid, _ in stamped(world, "%")}


def test_processes_at_once_stamp_each_once(treasury, world, pac):
    with with_pac(world.installation) as here, ThreadPoolExecutor(3) as pool:
        done = list(pool.map(lambda _: stamp(here, here.context()).done, range(3)))
    assert (sum(map(len, done)), at_the_pac(pac)) == (2, [S001, C001])


def test_a_refused_invoice_stops_no_other_and_goes_again_once_mended(treasury, world, pac):
    pac.fail_next("refuse")
    assert f"{S001} is refused" in world.refused("cfdi", "stamp")
    assert (at_the_pac(pac), S001 in world.ok("notices")) == ([C001], True)
    world.load(parties=table(party("S001", postal_code="64000")))
    assert treasury.as_approver("cfdi", "retry", S001).status == 0
    world.ok("cfdi", "stamp")
    assert stamped(world, S001)[0][1].find("{*}Receptor").get("DomicilioFiscalReceptor") == "64000"


@pytest.mark.parametrize(("provider", "sealed_anew"), [("finkok", True), ("sw", False)])
def test_past_72_hours_it_is_sealed_anew_only_if_the_pac_can_deny_an_earlier_stamp(
    treasury, world, pac, provider, sealed_anew
):
    for fault in ("down", "expired"):
        pac.fail_next(fault)
        with with_pac(world.installation) as here:
            account = here.settings.pac.model_copy(update={"provider": provider})
            stamp(
                replace(here, settings=here.settings.model_copy(update={"pac": account})),
                here.context(),
            )
        world.today = "2020-02-25"
    assert [root.get("Fecha")[:10] for _, root in stamped(world, S001)] == [
        "2020-02-25"
    ] * sealed_anew


def test_each_partial_receipt_has_a_complement_with_its_instalment_and_balances(treasury, world):
    for amount in ("1000000.01", "304999.99"):
        treasury.transfer("S001", amount, S001)
    treasury.sync()
    world.ok("cfdi", "stamp")
    [(invoice, _)] = stamped(world, S001)
    names = ("IdDocumento", "NumParcialidad", "ImpSaldoAnt", "ImpPagado", "ImpSaldoInsoluto")
    assert [
        tuple(map(root.find(".//{*}DoctoRelacionado").get, names))
        for _, root in stamped(world, "P%")
    ] == [
        (invoice, "1", "1305000.00", "1000000.01", "304999.99"),
        (invoice, "2", "304999.99", "304999.99", "0.00"),
    ]


def test_notes_name_the_invoices_that_they_adjust_and_a_set_off_is_form_17(treasury, world):
    for month, price in (("2020-02", 11_000_000), ("2020-03", 13_000_000)):
        world.today = "2020-04-08"
        world.load(seller_contracts=table(seller(annual_price=price)))
        settle(world, month)
    world.ok("cfdi", "stamp")
    [(january, _)], [(february, _)] = stamped(world, S001), stamped(world, "0202003CDEC117003F")
    [(_, credit)], [(_, debit)] = (
        stamped(world, "0202003CDEC117003C"),
        stamped(world, "0202004CDEC117003D"),
    )
    assert (credit.get("TipoDeComprobante"), related(credit)) == ("E", [("01", january)])
    assert sorted(related(debit)) == sorted([("02", january), ("02", february)])
    assert {root.find(".//{*}Pago").get("FormaDePagoP") for _, root in stamped(world, "P%")} == {
        "17"
    }


def test_a_reissued_invoice_is_cancelled_only_after_its_replacement_is_stamped(
    treasury, world, pac
):
    world.today = "2020-02-12"
    world.ok("cfdi", "stamp")
    world.load(seller_contracts=table(seller(annual_price=13_200_000)))
    world.ok("reissue", G001, "--reason", "A wrong price", "--user", "planner")
    pac.fail_next("refuse")
    world.refused("cfdi", "stamp")
    assert at_the_pac(pac) == [S001, C001]
    treasury.as_approver("cfdi", "retry", S001)
    world.ok("cfdi", "stamp")

    (old, _), (new, replacement) = stamped(world, S001)
    assert (related(replacement), replacement.get("Total")) == ([("04", old)], "1392000.00")
    assert {each.uuid: each.replaced_by for each in pac.stamps() if each.cancelled}[old] == new
    assert at_the_pac(pac) == [S001, C001]


def test_the_complement_of_a_reversed_receipt_is_cancelled_even_if_that_takes_time(
    treasury, world, pac
):
    treasury.receive_file(statement("A", 0, 500, entry(500, S001)))
    world.ok("cfdi", "stamp")
    treasury.receive_file(statement("B", 500, 0, entry(-500, returned=True)))
    treasury.as_approver("bank", "assign", "B2", "--undoes", "B1")
    pac.fail_next("pending")
    for _ in range(2):
        assert "yet to accept" in world.refused("cfdi", "stamp")
    [(complement, _)] = stamped(world, "P%")
    pac.cancel_directly(complement)
    assert [row["state"] for row in world.json("cfdi", "stamp")] == ["cancelled"]


def test_a_csd_near_its_end_raises_a_notice_and_an_expired_one_seals_nothing(
    treasury, world, tmp_path
):
    issued = Authority(world.home / "sandbox" / "authority").issue(
        HOUSE.rfc, HOUSE.name, "hunter2", valid_until=date(2020, 3, 10)
    )
    files = {"certificate": tmp_path / "csd.cer", "key": tmp_path / "csd.key"}
    for path, content in zip(files.values(), issued, strict=True):
        path.write_bytes(content)

    def stamp_with(password):
        with with_pac(world.installation) as here:
            settings = here.settings.model_copy(update={"cfdi": Cfdi(**files, password=password)})
            stamp(replace(here, settings=settings), here.context())

    for _ in range(2):
        stamp_with("hunter2")
    assert [each["subject"][-21:] for each in world.json("notices")] == ["expires on 2020-03-10"]
    with pytest.raises(SetupError, match="password") as refusal:
        stamp_with("hunter3")
    assert "hunter" not in str(refusal.value)
    world.today = "2020-03-11"
    with pytest.raises(SetupError, match="to 2020-03-10, not today"):
        stamp_with("hunter2")


def test_the_archive_gives_back_each_xml_and_pdf_and_a_name_stays_text(world, tmp_path):
    name = 'A & B <"SA"> | HIJOS'
    Treasury(world, parties=table(*map(party, ("G001", "G002", "C001")), party("S001", name=name)))
    world.ok("cfdi", "stamp")
    world.ok("cfdi", "list", PORTFOLIO, "--save", tmp_path / "out")
    [xml] = (tmp_path / "out").glob(f"{S001}_*.xml")
    assert etree.parse(xml).find("{*}Receptor").get("Nombre").startswith('A & B <"SA">')
    assert [path.read_bytes()[:5] for path in (tmp_path / "out").glob("*.pdf")] == [b"%PDF-"] * len(
        book.KINDS
    )


def test_the_complements_after_a_reversed_receipt_are_issued_again_with_right_balances(
    treasury, world, pac
):
    treasury.receive_file(statement("A", 0, 300, entry(100, S001), entry(200, S001)))
    world.ok("cfdi", "stamp")
    treasury.receive_file(statement("B", 300, 200, entry(-100, returned=True)))
    treasury.as_approver("bank", "assign", "B3", "--undoes", "B1")
    treasury.receive_file(statement("C", 200, 500, entry(300, S001)))
    world.ok("cfdi", "stamp")
    standing = {each.uuid for each in pac.stamps() if not each.cancelled}
    paid = [
        root.find(".//{*}DoctoRelacionado")
        for uuid, root in stamped(world, "P%")
        if uuid in standing
    ]
    assert [
        (each.get("NumParcialidad"), each.get("ImpSaldoAnt"), each.get("ImpPagado"))
        for each in paid
    ] == [
        ("1", "1305000.00", "200.00"),
        ("2", "1304800.00", "300.00"),
    ]


@pytest.mark.parametrize("provider", ["finkok", "sw"])
def test_a_refusal_with_an_unlisted_code_holds_that_cfdi_alone(treasury, world, pac, provider):
    pac.fail_next("unclassified")
    with with_pac(world.installation) as here:
        account = here.settings.pac.model_copy(update={"provider": provider})
        here = replace(here, settings=here.settings.model_copy(update={"pac": account}))
        [problem] = stamp(here, here.context()).problems
    assert problem.startswith(f"{S001} is refused")
    assert at_the_pac(pac) == [C001]
    treasury.as_approver("cfdi", "retry", S001)
    world.ok("cfdi", "stamp")
    assert at_the_pac(pac) == [S001, C001]


def test_one_cfdi_that_gets_no_answer_holds_up_no_other(treasury, world, pac):
    pac.fail_next("garbage")
    world.refused("cfdi", "stamp")
    assert at_the_pac(pac) == [C001]


def test_a_question_that_the_sat_does_not_understand_holds_that_invoice_alone(world, pac):
    treasury = Treasury(world)
    treasury.collect()
    pac.cancel_directly(next(each.uuid for each in pac.stamps() if each.folio == G002))
    pac.fail_next("not understood")
    assert {each["folio"]: each["reason"] for each in treasury.plan()["left_out"]} == {
        G001: "its CFDI is not understood at the SAT",
        G002: "its CFDI is cancelled at the SAT",
    }
    world.ok("cfdi", "stamp")
    assert [n["state"] for n in world.json("cfdi", "list", PORTFOLIO) if n["folio"] == G001] == [
        "accepted"
    ]


def test_a_pass_across_midnight_dates_a_cfdi_by_the_clock(tmp_path, empty_url):
    with production(tmp_path, empty_url) as (house, _):
        with at("2020-02-10T10:00"):
            house.load(**book.tables())
            house.ok("settle", PORTFOLIO, "--through", "2020-01")
        with at("2020-02-10T23:59:59", "2020-02-11T00:00:01"):
            house.ok("cfdi", "stamp")
        assert stamped(house, S001)[0][1].get("Fecha") == "2020-02-11T00:00:01"


@pytest.mark.parametrize(
    ("postal_code", "hour"),
    [
        ("06600", "10"),
        ("22000", "09"),
        ("83000", "09"),
        ("77500", "11"),
        ("32000", "10"),
        ("88000", "11"),
    ],
    ids=["Mexico City", "Tijuana", "Hermosillo", "Cancún", "Ciudad Juárez", "Nuevo Laredo"],
)
def test_a_cfdi_is_dated_in_its_place_of_issue(postal_code, hour):
    moment = datetime.fromisoformat("2026-07-01T10:30:00.5-06:00")
    assert cfdi.local_time(moment, postal_code).isoformat() == f"2026-07-01T{hour}:30:00"
