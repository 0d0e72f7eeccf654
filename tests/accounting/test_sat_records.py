"""The SAT's metadata and its 69-B list, against the books."""

import pytest

from camara.sandbox.pac.store import Store
from tests.support.accountant import AS_PLANNER, house_rfc
from tests.support.little_book import PORTFOLIO, RFCS
from tests.support.sat_downloads import listed, metadata, zipped
from tests.support.shared import shared
from tests.support.treasury import G001, G002, S001

OTHER = "ABCDEF00-0000-4000-8000-000000000001"


def load(world, content, *options):
    (path := world.write() / "download").write_bytes(content)
    return world.run("import", path, *options)


def inspected(world, content):
    (path := world.write() / "download").write_bytes(content)
    return world.json("inspect", path)["rows"]


def at_the_sat(world):
    """Every CFDI that was stamped, by its folio."""
    records = Store(world.home / "sandbox" / "pac").records()
    return {n.folio: [n.uuid.lower(), n.issuer, n.receiver, n.total, n.type, 1] for n in records}


def found(world):
    return [task["task"] for task in world.json("today") if task["do"] == "look_into"]


def test_metadata_that_agrees_finds_nothing_and_others_cfdis_are_passed_over(paid, world):
    stationery = OTHER, "PAP150101AA1", house_rfc(world), 116, "I", 1
    assert load(world, zipped(metadata(*at_the_sat(world).values(), stationery))).status == 0
    assert world.sql("SELECT count(*) FROM sat_cfdi") == [(4 + 2 + 1,)]
    assert found(world) == []


def test_a_cfdi_stamped_twice_is_a_task_until_it_is_cancelled(paid, world):
    cfdis = at_the_sat(world)
    twin = [OTHER, *cfdis[S001][1:]]
    load(world, first := metadata(*cfdis.values(), twin))
    [task] = found(world)
    assert f"{S001} may be stamped twice" in task
    load(world, metadata([*twin[:-1], 0]))
    load(world, first)
    assert found(world) == []


def test_one_that_a_seller_cancelled_after_being_paid_is_a_task_until_it_sends_another(paid, world):
    load(world, metadata([*at_the_sat(world)[G001][:-1], 0]))
    assert found(world) == [
        f"G001 has cancelled its CFDI of {G001} after being paid. Ask for another."
    ]
    world.ok("sandbox", "invoice", PORTFOLIO)
    assert found(world) == []


def test_one_that_is_cancelled_before_its_payment_is_not_paid(treasury, world):
    treasury.collect()
    load(world, metadata([*at_the_sat(world)[G001][:-1], 0]))
    treasury.pay()
    assert [concept for concept, _ in treasury.paid()] == [G002]


def test_one_never_received_and_one_of_ours_that_is_cancelled_are_found_and_can_be_explained(
    paid, world
):
    unknown = OTHER, RFCS["G002"], house_rfc(world), "1160.5", "I", 1
    load(world, metadata(unknown, [*at_the_sat(world)[S001][:-1], 0]))
    findings = {row["key"].split("-")[0]: row for row in world.json("accounting", "findings")}
    assert "G002 issued" in findings["UNKNOWN"]["finding"]
    assert findings["UNKNOWN"]["amount"] == "1160.50"
    assert "cancelled at the SAT" in findings["CANCELLED"]["finding"]
    for _ in range(2):
        world.ok(
            "accounting",
            "explain",
            findings["UNKNOWN"]["key"],
            "--reason",
            "It is rent",
            *AS_PLANNER,
        )
    assert len(found(world)) == 1
    assert "It is rent" in world.ok("audit", "log")


def test_a_listed_party_is_a_task_and_is_shown_to_whoever_approves(treasury, world):
    rows = (
        (RFCS["G001"], "Desvirtuado", "01/02/2020"),
        (RFCS["G001"], "Definitivo", "01/06/2019 - 15/07/2019"),
    )
    assert (
        load(world, listed(*rows, (RFCS["G002"], "Sentencia Favorable", "01/06/2019"))).status == 0
    )
    [task] = found(world)
    assert task.endswith("Definitivo (2019-07-15), Desvirtuado (2020-02-01).")
    treasury.collect()
    shown = world.run("pay", "status", PORTFOLIO, treasury.plan()["run"])
    assert (shown.out + shown.err).count("69-B list has") == 1

    older = listed((RFCS["G002"], "Presunto", "01/01/2019"), titles=False)
    assert "a later list" in load(world, older).err
    load(world, older, "--again")
    assert [task.partition(":")[0] for task in found(world)] == ["EMPRESA G002"]


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        (metadata((OTHER, "AAA150101AA1", "BBB150101AA1", 1, "I", 1)), "from or to the house"),
        (metadata((OTHER, "AAA150101AA1", "BBB150101AA1", "1,0", "I", 1)), "row 2, column MONTO"),
        (metadata((OTHER, "AAA150101AA1", "BBB150101AA1", 1, "I", 1))[:-9], "and the header 12"),
        (listed(("AAA150101AA1", "Dudoso", "")), "row 4, column Situación"),
        (listed(), "lists no firm"),
    ],
)
def test_a_wrong_file_is_refused_by_its_cause(world, content, refusal):
    assert refusal in load(world, content).err
    assert world.sql("SELECT FROM sat_cfdi UNION ALL SELECT FROM listed_firm") == []


def test_the_samples_are_read_whole(world):
    cfdis = inspected(world, shared("samples/sat/sat-metadata-made.txt").read_bytes())
    assert [(n["uuid"][9:13], n["total"], n["effect"], n["is_cancelled"]) for n in cfdis] == [
        ("AAAA", "116000.00", "I", False),
        ("AAAA", "1160.50", "I", True),
        ("AAAA", "0.00", "P", False),
    ]
    firms = inspected(world, shared("samples/sat/69b-made.csv").read_bytes())
    assert [row["rfc"][:4] for row in firms] == ["PRU0"] * 4 + ["XXXX", "ÑPR0"]
    assert firms[3]["published_on"] == "2021-07-15"
