"""A year in which a seller delivers 8,000 of its 10,000 CELs."""

from decimal import Decimal

from camara.risk.defaults.defaults import public_list
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO


def transfer(world, cels, reference):
    header = "portfolio,contract,date,cels,reference"
    world.load(cel_transfers=f"{header}\n{PORTFOLIO},1,2020-12-20,{cels},{reference}")


def asked(world):
    return [each["task"] for each in world.json("today") if each["do"] == "report_to_regulator"]


def test_missing_cels_are_published_and_reported_until_they_come(world):
    world.today = "2021-01-15"
    world.load(**book.tables(seller_contracts=book.table(book.seller(cels=10_000))))
    world.add_treasury()
    transfer(world, 8000, "A")
    book.settle(world, "2020-12")
    (world.home / "camara.toml").write_text(
        (world.home / "camara.toml").read_text().replace("[house]", '[house]\nregulator = "la CRE"')
    )

    rows = world.json("regulator", "report", "--year", 2020)
    assert {(n["contract"], n["matter"]): Decimal(n["cels"]) for n in rows} == {
        ("001", "CELs owed"): 10_000,
        ("001", "CELs transferred"): 8000,
        ("001", "CELs deferred"): 1200 * Decimal("1.05"),
        ("001", "CELs missing"): 8800 - 8000,
        ("003", "CELs acquired"): 8000 * 3 // 4,
        ("004", "CELs acquired"): 8000 // 4,
    }

    def published():
        with world.database.snapshot() as tx:
            return [(n.name, n.reason) for n in public_list(tx, world.installation.context())]

    assert published() == [("EMPRESA G001", "CELs of 2020 that were not delivered")]
    assert asked(world) == ["File the report of 2020 with la CRE."]
    filed = "regulator", "filed", "--year", 2020, "--on", "2021-01-15", "--reference", "A-1"
    for _ in range(2):
        world.ok(*filed, "--user", "planner")
    assert len(world.json("regulator", "filings")) == 1
    assert asked(world) == []

    transfer(world, 800, "B")
    assert published() == []
    assert "has changed since" in asked(world)[0]
    world.ok("verify")
