import json
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import count

import pytest

from camara.integrations.cfdi import MAX_CFDI_BYTES, Taxpayer, read_cfdi
from camara.invoicing import comparing
from camara.invoicing.documents import fiscal_document
from camara.invoicing.standing import complements_owed
from camara.sandbox.identity import sandbox_pac
from camara.sandbox.invoicers import Invoicers
from tests.support.little_book import PORTFOLIO, RFCS, seller, settle, table
from tests.support.shared import shared
from tests.support.treasury import G001, G002, Treasury

FUL, _FILES = "0202002G001117001-A01010", count()


@pytest.fixture
def treasury(world):
    return Treasury(world, invoiced=False)


def invoice(world, fuf=G001, concept=None, **changes):
    def change(right):
        concepts = (replace(right.concepts[0], **concept or {}), *right.concepts[1:])
        return replace(right, concepts=concepts, **changes)

    with world.database.transaction() as tx:
        return Invoicers(world.installation, tx, PORTFOLIO).invoice(fuf, change)


def saved(world, xml):
    (path := world.folder / f"cfdi-{next(_FILES)}.xml").write_bytes(xml)
    return path


def reasons(world, xml):
    result = world.run("cfdi", "receive", saved(world, xml), "--format", "json")
    [answer] = json.loads(result.out)
    assert result.status == (not answer["accepted"])
    return answer["reasons"]


def left_out(treasury):
    return {each["folio"]: each["reason"] for each in treasury.plan()["left_out"]}


def test_a_run_pays_only_what_has_an_accepted_cfdi(treasury, world):
    assert reasons(world, invoice(world)) == ""
    treasury.collect()
    assert left_out(treasury) == {G002: "its CFDI is awaited"}


def test_every_bad_file_is_rejected_with_its_reason_and_kept(treasury, world):
    good, other = invoice(world), Taxpayer(RFCS["G002"], "EMPRESA G002", "601", "06600")
    more = {"amount": Decimal("1000000.10"), "iva": Decimal("160000.02")}
    cases = {
        "debe ser de 1,000,000.00 más 160,000.00 de IVA, y es de 1,000,000.10": invoice(
            world, concept=more
        ),
        "y es de 1,000,000.00 más 0.00": invoice(
            world, concept={"iva": Decimal(0), "iva_rate": None}
        ),
        f"Falta un concepto con el FUL {FUL}": invoice(world, concept={"ful": "OTRO"}),
        f"El RFC del emisor debe ser {RFCS['G001']}": invoice(world, issuer=other),
        "El RFC del receptor debe ser": invoice(world, receiver=other),
        "Debe ser de tipo I": invoice(world, kind="C", relations={"01": (read_cfdi(good).uuid,)}),
        "sello": good.replace(b"EMPRESA G001", b"EMPRESA G00l"),
        "no es un CFDI legible": good[:-200],
        "legible: ": good + b" " * MAX_CFDI_BYTES,
        "No cita el FUF": shared("samples/cfdi/02-40-ingreso-ppd-finkok.xml").read_bytes(),
    }
    for reason, xml in cases.items():
        assert reason in reasons(world, xml)
    assert reasons(world, good) == ""
    assert reasons(world, good) == ""
    assert "ya fue aceptado el 2020-02-17" in reasons(world, good + b"\n")
    assert [each["accepted"] for each in world.json("cfdi", "uploads")] == [False] * len(cases) + [
        True,
        False,
    ]
    assert "1,000,000.10" in world.ok("notices", "--party", "G001")


def test_a_second_invoice_must_say_that_it_replaces_the_first(treasury, world):
    first = invoice(world)
    reasons(world, first)
    assert f"Falta la relación 04 con {read_cfdi(first).uuid}" in reasons(
        world, invoice(world, relations={}, terms="Otra")
    )
    world.today = "2020-02-21"
    assert reasons(world, invoice(world)) == ""
    treasury.collect()
    assert G001 not in left_out(treasury)


def test_a_note_must_name_the_invoice_that_it_adjusts(treasury, world):
    reasons(world, invoice(world))
    world.today = "2020-03-09"
    world.load(seller_contracts=table(seller(annual_price=13_200_000)))
    settle(world, "2020-02")
    wrong = {"02": ("11111111-2222-4333-8444-555555555555",)}
    assert "Falta la relación 02" in reasons(
        world, invoice(world, "0202003G001117001D", relations=wrong)
    )
    assert reasons(world, invoice(world, "0202003G001117001D")) == ""


@pytest.mark.parametrize(
    ("day", "payday"),
    [("2020-02-17", "2020-02-24"), ("2020-02-18", "2020-03-23"), ("2020-03-17", "2020-04-23")],
)
def test_a_late_invoice_is_paid_in_the_first_cycle_that_it_is_in_time_for(
    treasury, world, day, payday
):
    world.today = day
    reasons(world, invoice(world))
    assert world.sql("SELECT due_on::text FROM open_item WHERE folio = :f", f=G001) == [(payday,)]


def test_an_invoice_cancelled_at_the_sat_voids_the_run_that_would_pay_it(treasury, world):
    reasons(world, xml := invoice(world))
    treasury.collect()
    run, pac = treasury.approved(), sandbox_pac(world.installation.settings)
    pac.cancel_directly(read_cfdi(xml).uuid)
    assert "its CFDI is cancelled at the SAT" in treasury.send(run).err
    assert reasons(world, invoice(world, relations={}, terms="Otra")) == ""
    pac.fail_next("down")
    assert (
        f"was not made for {G001}" in world.run("pay", "plan", PORTFOLIO, "--user", "planner").err
    )


def test_a_seller_owes_a_complement_for_what_it_was_paid_and_for_no_more(treasury, world):
    reasons(world, invoice(world))
    treasury.collect()
    assert world.json("cfdi", "complements", PORTFOLIO) == []
    treasury.pay()
    [row] = world.json("cfdi", "complements", PORTFOLIO)
    assert (row["fuf"], row["uncovered"], row["due_on"]) == (G001, "1160000.00", "2020-03-05")
    with world.database.transaction() as tx:
        sellers = Invoicers(world.installation, tx, PORTFOLIO)
        [owed] = complements_owed(tx, world.installation.context(), PORTFOLIO)
        part, whole = (
            sellers.complement(replace(owed, uncovered=Decimal(160_000))),
            sellers.complement(owed),
        )
        misdated = sellers.complement(replace(owed, paid_on=date(2020, 2, 3)))
        misnamed = sellers.complement(replace(owed, kind="set-off"))
    for wrong in (misdated, misnamed):
        assert "Pendientes: 2020-02-24, forma 03" in reasons(world, wrong)
    assert reasons(world, part) == ""
    assert "solo 1,000,000.00 carecen de complemento" in reasons(world, whole)


def test_import_takes_cfdis_all_or_nothing_and_keeps_the_rejected(treasury, world):
    good, bad = (
        saved(world, invoice(world)),
        saved(world, invoice(world, G002, concept={"ful": "OTRO"})),
    )
    good.with_suffix(".pdf").write_bytes(b"%PDF-as sent")
    assert "Falta un concepto" in world.refused("import", good, bad)
    assert [each["accepted"] for each in world.json("cfdi", "uploads")] == [False]
    for _ in range(2):
        world.ok("import", good)
    assert world.sql("SELECT content FROM cfdi_received JOIN archived_file ON sha256 = pdf") == [
        (b"%PDF-as sent",)
    ]


def test_folios_may_stand_anywhere_and_lines_may_have_six_decimals(treasury, world):
    cfdi = read_cfdi(invoice(world))
    with world.database.snapshot() as tx:
        document = fiscal_document(tx, world.installation.context(), PORTFOLIO, G001)
    [concept] = cfdi.concepts
    half = replace(concept, amount=Decimal("499999.999999"), iva=Decimal("80000.000001"))
    for variant in (
        replace(cfdi, concepts=(replace(concept, text=f"energia {FUL.lower().replace('-', '')}"),)),
        replace(cfdi, concepts=(replace(concept, text="Energía"),), text=f"{G001} {FUL}"),
        replace(cfdi, concepts=(half, half)),
    ):
        assert comparing.of_lines(variant, document).outcome == "passed"
    assert (
        comparing.of_lines(replace(cfdi, total=cfdi.total + Decimal("0.01")), document).outcome
        == "failed"
    )


def test_an_invoice_that_came_another_way_is_paid_by_the_day_that_it_came(treasury, world):
    def due_on():
        return world.sql("SELECT due_on::text FROM open_item WHERE folio = :f", f=G001)[0][0]

    (path := world.folder / "by mail.xml").write_bytes(invoice(world))
    world.today = "2020-03-02"
    world.ok("cfdi", "receive", path)
    assert due_on() == "2020-03-23"
    dated = "cfdi", "receive", path, "--received-on"
    assert "Say who you are" in world.refused(*dated, "2020-02-17")
    for day in ("2020-02-14", "2020-03-03"):
        assert "No pudo recibirse" in world.run(*dated, day, "--user", "planner").out
    world.ok(*dated, "2020-02-17", "--user", "planner")
    assert due_on() == "2020-02-24"
    assert world.json("cfdi", "uploads")[0]["received_on"] == "2020-02-17"


def test_the_day_of_receipt_can_be_given_with_the_first_upload(treasury, world):
    (path := world.folder / "by mail.xml").write_bytes(invoice(world))
    world.today = "2020-03-02"
    given = "--received-on", "2020-02-17", "--user", "planner"
    [answer] = world.json("cfdi", "receive", path, *given)
    assert (answer["accepted"], answer["postponed_to"]) == (True, None)
