"""Daily statements, from reported charges to the ledger."""

from decimal import Decimal

import pytest

from camara.integrations.ecd import read_ecd
from camara.rulebooks.daily.billed import documents
from tests.support import market
from tests.support.little_book import party, table
from tests.support.market import charges, pay_run
from tests.support.shared import shared

# A Monday. Its FUECD is of Monday the 13th: participants pay on the 22nd, and are paid on the 29th.
DAY = "2021-12-06"
SALE, PURCHASE = ("GEN1AAA", DAY, 0, "A0101", 1000), ("SUM1AAA", DAY, 0, "A0203", -1000)
HEADER = "account,operating_day,version,code,amount,dispute,previous_amount,estimated\n"


@pytest.fixture
def opened(world):
    world.today = "2022-12-01"
    market.opened(world)
    return world


def settle(world, through):
    return world.json("settle", "MEM", "--through", through, "--backdate")


def lines(world, *options):
    columns = ("ful", "fuf", "amount", "iva", "due")
    return [" ".join(row[name] for name in columns) for row in world.csv("lines", "MEM", *options)]


def issued(world):
    folder = world.folder / "issued"
    world.ok("statements", "MEM", "--save", folder)
    return {path.stem: path for path in folder.glob("*.xml")}


def billed(statement):
    return {
        each.fuf: (
            each.due,
            each.amount,
            each.iva,
            {(n.concept.ful, n.amount, n.iva) for n in each.lines},
        )
        for each in documents(statement)
        # CENACE also lists the empty notes of a dispute that changed nothing for the account.
        if each.lines or each.invoice.version < 4
    }


def test_issuing_cenaces_charges_gives_back_its_own_statements(world):
    files = sorted(shared("samples/ecd").glob("*.xml"))
    real = [read_ecd(path.read_bytes()) for path in files]
    keys = sorted({each.participant for each in real})
    rows = (party(k, kind="GEN", rfc="MER150101AA1", clabe=market.CLABES["GEN1"]) for k in keys)
    world.load(parties=table(*rows))
    # The newest first, and none of the versions that they correct.
    for path in reversed(files):
        world.ok("import", path)
    assert len(settle(world, "2021-12")) == 3

    ours = issued(world)
    assert sorted(ours) == sorted(each.fuecd for each in real)
    for statement in real:
        assert billed(read_ecd(ours[statement.fuecd].read_bytes())) == billed(statement)
        assert world.json("inspect", ours[statement.fuecd])["discrepancies"] == []
    assert {tuple(line.split()) for line in lines(world)} == {
        (line.concept.ful, each.fuf, str(line.amount), str(line.iva), str(each.due))
        for statement in real
        for each in documents(statement)
        for line in each.lines
        if line.amount
    }
    world.ok("import", *files, "--again")
    assert settle(world, "2021-12") == []
    world.ok("replay")
    world.ok("verify")


def test_a_week_is_paid_gross_on_its_two_wednesdays(world):
    world.today = "2021-12-13"
    market.opened(world)
    fees = ("GEN1AAA", DAY, 0, "A1118", -100), ("SUM1AAA", DAY, 0, "A1218", 100)
    world.load(daily_charges=charges(SALE, PURCHASE, *fees))
    world.ok("settle", "MEM", "--through", DAY)
    assert sorted(lines(world)) == [
        "20211213GEN1AAA-A01010 20211213GEN1AAAP00 1000.00 160.00 2021-12-29",
        "20211213GEN1AAA-A11180 20211213GEN1AAAC00 -100.00 -16.00 2021-12-22",
        "20211213SUM1AAA-A02030 20211213SUM1AAAC00 -1000.00 -160.00 2021-12-22",
        "20211213SUM1AAA-A12180 20211213SUM1AAAP00 100.00 16.00 2021-12-29",
    ]
    world.today = "2021-12-22"
    world.ok("sandbox", "invoice", "MEM")
    world.ok("sandbox", "pay", "MEM")
    world.ok("bank", "sync")
    assert pay_run(world)["run"] is None
    [summary] = world.json("market", "summary", "--party", "GEN1")
    assert (summary["statements"], summary["paid_in"], summary["paid_out"]) == (0, "116.00", "0.00")

    world.today = "2021-12-29"
    pay_run(world)
    paid = {each.concept: str(each.amount) for each in world.bank.payments()}
    assert paid == {"20211213GEN1AAAP00": "1160.00", "20211213SUM1AAAP00": "116.00"}
    position = world.json("position", "MEM")
    assert (position["neutral"], position["cash"]["bank"]) == (True, "0.00")
    world.ok("verify")


def test_each_resettlement_travels_on_its_day_and_stays_with_the_invoices_issuer(opened):
    amounts = ("100.03", "100.07", "-20", "-20")
    opened.load(
        daily_charges=charges(*(("GEN1AAA", DAY, v, "A0101", n) for v, n in enumerate(amounts)))
    )
    settle(opened, "2022-08")
    opened.load(daily_charges=f"{HEADER}GEN1AAA,{DAY},4,A0101,-15,Controversia 7,,\n")
    settle(opened, "2022-08")
    assert lines(opened) == [
        "20211213GEN1AAA-A01010 20211213GEN1AAAP00 100.03 16.00 2021-12-29",
        "20211213GEN1AAA-A01011 20220124GEN1AAAPD1 0.04 0.01 2022-02-09",
        "20211213GEN1AAA-A01012 20220321GEN1AAAPC2 -120.07 -19.21 2022-03-30",
        "20211213GEN1AAA-A01014 20220705GEN1AAAPD4 5.00 0.80 2022-07-20",
    ]
    for path in issued(opened).values():
        assert opened.json("inspect", path)["discrepancies"] == []
    explained = opened.ok("explain", "20211213GEN1AAA-A01014")
    assert "Controversia 7" in explained
    assert "daily_charges.csv" in explained
    opened.ok("replay")
    opened.tamper("UPDATE daily_charges SET amount = -16 WHERE round = 4")
    assert "20211213GEN1AAA-A01014" in opened.run("replay").out


def test_a_holiday_a_late_statement_and_a_late_invoice_each_move_a_payday(world):
    # Wednesday 2 November 2022 is a bank holiday.
    world.today = "2022-10-30"
    market.opened(world)
    day = ("2022-10-17", 0)
    world.load(
        daily_charges=charges(("SUM1AAA", *day, "A0203", -10), ("GEN1AAA", *day, "A0101", 5))
    )
    world.ok("settle", "MEM", "--through", day[0])
    world.ok("cfdi", "stamp")
    world.today = "2022-10-31"
    world.load(daily_charges=charges(("GEN2AAA", *day, "A0101", 5)))
    world.ok("settle", "MEM", "--through", day[0])
    due = {row["party"]: row["due"] for row in world.csv("lines", "MEM")}
    assert due == {"SUM1": "2022-11-03", "GEN1": "2022-11-09", "GEN2": "2022-11-16"}

    world.today = "2022-11-04"
    late = [(row["party"], row["lacks"], row["since"]) for row in world.json("market", "behind")]
    assert late == [("GEN1", "CFDI", "2022-11-03"), ("SUM1", "payment", "2022-11-03")]
    world.ok("sandbox", "invoice", "MEM")
    payable = world.sql("SELECT party, CAST(due_on AS text) FROM open_item WHERE side = 'payable'")
    assert dict(payable) == {"GEN1": "2022-11-16", "GEN2": "2022-11-16"}


def test_the_ledger_shows_whether_a_day_nets_to_zero(opened):
    def day():
        [row] = opened.json("market", "days")
        return row["net"], row["iva"], row["neutral"]

    rows = [(f"GEN{n}AAA", DAY, 0, "A0101", "0.03") for n in (1, 2)]
    opened.load(daily_charges=charges(*rows))
    settle(opened, DAY)
    assert day() == ("0.06", "0.00", False)
    assert not opened.json("position", "MEM")["neutral"]
    opened.load(daily_charges=charges(("SUM1AAA", DAY, 0, "A0203", "-0.06")))
    settle(opened, DAY)
    assert day() == ("0.00", "0.00", True)
    assert opened.balance("MEM", "Liabilities:Operator:Rounding") == Decimal("-0.01")
    opened.ok("replay")
    opened.ok("verify")


def test_an_estimated_statement_says_so(opened):
    opened.load(daily_charges=f"{HEADER}GEN1AAA,{DAY},0,A0101,5,,,sí\nGEN2AAA,{DAY},0,A0101,5,,,\n")
    settle(opened, DAY)
    marks = {name: read_ecd(path.read_bytes()).estimated for name, path in issued(opened).items()}
    assert marks == {"20211213GEN1AAA": True, "20211213GEN2AAA": False}


def test_what_cannot_be_billed_is_refused_with_its_reason_and_nothing_is_stored(opened):
    opened.load(
        daily_charges=charges(SALE, PURCHASE), market_accounts="account,system\nGEN2BCA,BCA\n"
    )
    settle(opened, DAY)

    def refused(row):
        before = opened.sql("SELECT count(*) FROM daily_charges")
        sound = "SUM2AAA,2022-11-01,0,A0203,-1,,,"
        error = opened.refused("import", opened.write(daily_charges=f"{HEADER}{sound}\n{row}\n"))
        assert opened.sql("SELECT count(*) FROM daily_charges") == before
        assert "row 3" in error
        return error

    assert "unknown account" in refused(f"NADAAAA,{DAY},0,A0101,1,,,")
    assert "unknown account" in refused(f"GEN2AAA,{DAY},0,A0101,1,,,")
    assert "out of order" in refused(f"GEN1AAA,{DAY},2,A0101,1,,,")
    assert "out of order" in refused(f"GEN1BBB,{DAY},1,A0101,1,,,")
    assert "has been issued" in refused(f"GEN1AAA,{DAY},0,A0101,999,,,")
    assert "has been issued" in refused(f"GEN1AAA,{DAY},0,A0102,1,,,")
    assert "after day 210" in refused(f"GEN1AAA,{DAY},4,A0101,1,,,")
    assert "another amount" in refused(f"GEN1AAA,{DAY},1,A0101,1,,999,")
    assert "operator's own" in refused("GEN1AAA,2021-12-07,0,Z9901,1,,,")
    assert "2 decimals" in refused("GEN1AAA,2021-12-07,0,A0101,1.0055,,,")

    opened.load(daily_charges=f"{HEADER}GEN1AAA,{DAY},4,A0101,7,Controversia 7,,\n")
    assert "a later version" in refused(f"GEN1AAA,{DAY},1,A0101,1,,,")
    opened.load(daily_charges=charges(("GEN1AAA", "2022-07-01", 0, "A0101", 1)))
    settle(opened, "2022-07")
    assert "after day 210" in refused(f"SUM1AAA,{DAY},1,A0203,-1,,,")


def test_the_scheduler_closes_each_day_on_its_date_and_sends_the_summary(world):
    world.today = "2021-12-12"
    market.opened(world)
    world.load(daily_charges=charges(SALE, ("GEN1AAA", DAY, 1, "A0101", 1001)))

    def statements_on(day):
        world.today = day
        world.ok("jobs", "run")
        return [row["fuec"] for row in world.json("statements", "MEM")]

    assert statements_on("2021-12-12") == []
    sale_alone = world.json("doubts", "list", "MEM")[0]["doubt"]
    world.ok(
        "doubts", "confirm", "MEM", sale_alone, "--reason", "SUM1 is late", "--user", "planner"
    )
    assert statements_on("2021-12-13") == ["20211213GEN1AAA"]
    world.load(daily_charges=charges(PURCHASE))
    assert statements_on("2021-12-14") == ["20211213GEN1AAA", "20211213SUM1AAA"]
    [(body,)] = world.sql(
        "SELECT body FROM notice WHERE subject LIKE 'Resumen%' AND party = 'GEN1'"
    )
    assert "A su favor: $1,160.00" in body
    # The re-settlement waits for the charges of the day whose statement carries it.
    assert len(statements_on("2022-01-24")) == 2


def test_disputes_that_come_before_version_1_are_billed_once(opened):
    opened.load(
        daily_charges=charges(SALE, ("GEN1AAA", "2021-12-05", 0, "A0101", 100)),
    )
    settle(opened, DAY)

    def refused(row):
        return opened.refused("import", opened.write(daily_charges=f"{HEADER}{row}\n"))

    assert "another amount" in refused(f"GEN1AAA,{DAY},4,A0101,1500,Uno,77,")
    rows = f"GEN1AAA,{DAY},4,A0101,1500,Uno,1000,\nGEN1AAA,2021-12-05,4,A0101,130,Dos,,\n"
    opened.load(daily_charges=HEADER + rows)
    settle(opened, "2021-12")
    assert "a dispute has already changed" in refused(f"GEN1AAA,{DAY},1,A0101,1500,,,")

    path = issued(opened)["20211214GEN1AAA"]
    read = opened.json("inspect", path)
    assert read["discrepancies"] == []
    notes = [each["amount"] for each in read["documents"] if each["fuf"].endswith("PD4")]
    assert notes == ["30.00", "500.00"]
    assert "20211213GEN1AAA-A01010" in path.read_text()
    [found] = opened.json("search", "20211213GEN1AAA-A01014")
    assert found["amount"] == "500.00"

    assert "as previous_amount" in refused("GEN1AAA,2021-12-07,0,A0101,5,,,")
    opened.load(daily_charges=f"{HEADER}GEN1AAA,2021-12-07,1,A0101,5,,0,\n")


def test_a_statement_waits_some_days_for_an_account_that_the_days_charges_leave_out(opened):
    def day_of(*accounts, on):
        opened.load(daily_charges=charges(*((each, on, 0, "A0101", 1) for each in accounts)))
        settle(opened, on)
        rows = opened.csv("lines", "MEM", "--period", "2022-01-17")
        return sorted(row["fuf"].removeprefix("20220124") for row in rows)

    versions = [(f"GEN{n}AAA", DAY, v, "A0101", 5 + v) for n in (1, 2) for v in (0, 1)]
    opened.load(daily_charges=charges(*versions))
    day_of("GEN1AAA", "GEN2AAA", on="2022-01-16")
    assert day_of("SUM1AAA", on="2022-01-17") == ["SUM1AAAP00"]
    assert "GEN2AAA" not in opened.ok("statements", "MEM", "--period", "2022-01-17")
    opened.load(daily_charges=charges(("GEN1AAA", "2022-01-17", 0, "A0101", 1)))
    [missing] = opened.json("ready", "MEM")
    assert (missing["subject"], missing["blocks"]) == ("GEN2AAA", False)
    assert day_of("GEN1AAA", on="2022-01-17") == ["GEN1AAAP00", "GEN1AAAPD1", "SUM1AAAP00"]
    assert "GEN2AAAPD1" not in day_of("SUM1AAA", on="2022-01-23")
    assert "GEN2AAAPD1" in day_of("SUM1AAA", on="2022-01-24")
    opened.ok("replay")
