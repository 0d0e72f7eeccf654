"""A portfolio that is cut at any month, and taken over from its reports, ends as one never cut."""

import os
import random
import shutil
from contextlib import closing
from datetime import date
from decimal import Decimal

import pytest

from camara.core.calendar import BankCalendar, Month
from camara.core.money import rounded
from camara.integrations.cfdi import read_cfdi
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, table
from tests.support.taking_over import AS_PLANNER, take_over
from tests.support.world import World

FIRST, LAST, CALENDAR = Month(2020, 10), Month(2021, 2), BankCalendar()
SEEDS = range(int(os.environ.get("CUTS", "8")))
_LATE = """
SELECT concat_ws(',', folio, paid_on, amount, due_on)
FROM payment_made m JOIN open_item USING (portfolio, folio)
WHERE side = 'receivable' AND fuec IS NOT NULL AND paid_on > due_on AND NOT EXISTS (
    SELECT FROM interest_billed b WHERE (b.folio, b.entry_key) = (m.folio, m.entry_key))
"""


def tables(dice):
    """G001 defers energy and CELs. G002's plant starts in February, so its year is held."""
    starts = {"offered_cod": FIRST.first_day, "actual_cod": FIRST.first_day}
    days = str(FIRST.first_day), "2021-02-28"
    solar = book.seller(source="intermittent", cels=8784, **starts)
    late = book.second_seller(**starts | {"actual_cod": date(2021, 2, dice.randint(1, 25))})
    return book.tables(
        seller_contracts=table(solar, late),
        meter=book.meter(*days, dice.choice(["0.8", "0.95"]), avoided="0.1"),
        prices=book.prices(*days, 900),
        hourly_factors=book.factors(-3),
        cel_transfers=f"portfolio,contract,date,cels,reference\n{PORTFOLIO},1,2020-11-20,2000,T1\n",
        indices=book.flat_indices(last=Month(2021, 4)),
    )


def steps(seed):
    """Each month is closed, paid in part, paid out, and paid some more."""
    for month in FIRST.through(LAST):
        for day, step in ((0, close), (4, collect), (10, pay), (12, collect)):
            yield (
                month,
                CALENDAR.add(CALENDAR.nth(month + 1, 9), day),
                step,
                f"{seed} {month} {day}",
            )


def close(world, month, _):
    world.ok("settle", PORTFOLIO, "--through", month)
    world.ok("sandbox", "invoice", PORTFOLIO)
    world.ok("cfdi", "stamp")


def collect(world, _, dice):
    for row in world.json("statements", PORTFOLIO):
        if (owed := -Decimal(row["open"])) > 0 and (
            share := dice.choice(["0", "0.4", "1", "1"])
        ) != "0":
            amount = rounded(owed * Decimal(share))
            world.ok(
                "sandbox", "deposit", PORTFOLIO, row["party"], amount, "--concept", row["fuec"]
            )
    world.run("bank", "sync")
    world.ok("cfdi", "stamp")


def pay(world, *_):
    if number := world.json("pay", "plan", PORTFOLIO, *AS_PLANNER)["run"]:
        world.ok("pay", "approve", PORTFOLIO, number, "--user", "approver")
        world.ok("pay", "send", PORTFOLIO, number, *AS_PLANNER)


def play(world, some):
    for month, day, step, seed in some:
        world.today = day
        step(world, month, random.Random(seed))


def lodge_collateral(world, dice):
    world.ok("sandbox", "deposit", PORTFOLIO, "CDEC", 100)
    for party, concept in (("S001", "GARANTIA 003"), ("C001", "RESERVA 004")):
        world.ok(
            "sandbox", "deposit", PORTFOLIO, party, dice.randint(1, 10**6), "--concept", concept
        )
    world.ok("bank", "sync")
    terms = "--issuer", "BANCO", "--rating", "A+", "--reference", "LC-1", "--expires", "2022-01-01"
    world.ok("collateral", "letter", PORTFOLIO, 4, 500_000, *terms, *AS_PLANNER)
    world.ok("approvals", "approve", 1, "--user", "approver")


def handed_over(old, new):
    """Write the new house's folder from the old one's reports."""
    cash, held = old.json("position", PORTFOLIO)["cash"], old.json("collateral", "list", PORTFOLIO)
    owners = [(n, cash[n], "") for n in ("for_payees", "held", "reserve", "operator")]
    owners += (
        (
            "guarantee" if n["purpose"] == "guarantee" else "contribution",
            n["balance"],
            n["contract"],
        )
        for n in held
        if n["kind"] == "deposit"
    )
    on_paper = {"rating": "A+", "reference": "LC-1"}
    papers = (n | on_paper | {"amount": n["balance"], "issuer": n["issued_by"]} for n in held)
    columns = "contract", "kind", "purpose", "amount", "issuer", "rating", "reference", "expires_on"
    folder = new.write(
        billed=old.ok("lines", PORTFOLIO, "--format", "csv"),
        open=old.ok("report", "ageing", PORTFOLIO, "--format", "csv"),
        cash="owner,amount,contract,eve\n"
        + "".join(f"{a},{b},{c},{old.today}\n" for a, b, c in owners),
        papers=table(*({c: n[c] for c in columns} for n in papers if n["kind"] == "letter")),
        late="\n".join(["folio,paid_on,paid,due", *(row for (row,) in old.sql(_LATE))]),
    )
    old.ok("cfdi", "list", PORTFOLIO, "--save", folder)
    return folder


def ending(world):
    found = world.json("position", PORTFOLIO)
    moved = ("paid_in", "paid_out")  # Since the books began.
    return {
        "cash": {owner: Decimal(amount) for owner, amount in found["cash"].items()},
        "parties": [{k: v for k, v in n.items() if k not in moved} for n in found["parties"]],
        "at the bank": world.bank.balance(book.TRUST),
        "open": world.json("report", "ageing", PORTFOLIO),
        "lines": [
            (n["ful"], n["fuf"], n["amount"], n["iva"]) for n in world.json("lines", PORTFOLIO)
        ],
        "obligations": world.json("obligations", PORTFOLIO, "--year", 2021),
    }


def instalments(world, since):
    """What the house's complements since a day say that each of its invoices was paid."""
    rows = world.sql(
        "SELECT folio, uuid, content FROM cfdi_issued JOIN archived_file ON sha256 = xml"
    )
    folios = {uuid: folio for folio, uuid, _ in rows}
    payments = [each for _, _, xml in rows for each in read_cfdi(bytes(xml)).payments]
    return sorted(
        (folios[paid.uuid], paid.instalment, paid.paid)
        for payment in payments
        for paid in payment.documents
        if payment.paid_on > since
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_portfolio_cut_anywhere_ends_with_the_same_balances(server, world, tmp_path, seed):
    dice = random.Random(seed)
    inputs, everything = tables(dice), list(steps(seed))
    cut = dice.randrange(1, len(everything) - 1)
    world.today = FIRST.first_day
    world.load(**inputs)
    world.add_treasury()
    lodge_collateral(world, dice)
    play(world, everything[:cut])

    eve, new_home = world.today, tmp_path / "new" / "home"
    # The same authority and PAC serve both houses.
    shutil.copytree(
        world.home / "sandbox", new_home / "sandbox", ignore=shutil.ignore_patterns("bank")
    )
    with server.database() as url, closing(World(tmp_path / "new", url, eve)) as new:
        new.load(**inputs)
        new.add_treasury()
        report = take_over(new, everything[cut - 1][0] + 1, handed_over(world, new))
        assert report["differences"] == []
        assert {row["difference"] for row in report["cash"]} == {"0.00"}
        assert ending(new) == ending(world)

        for each in (world, new):
            play(each, everything[cut:])
            each.ok("verify")
        assert ending(new) == ending(world)
        assert instalments(new, eve) == instalments(world, eve)
        new.ok("replay")


def test_inputs_may_begin_in_a_later_year_with_what_was_carried_into_it(server, world, tmp_path):
    def year_of(year, mwh, avoided):
        days = f"{year}-01-01", f"{year}-12-31"
        return {"meter": book.meter(*days, mwh, avoided), "prices": book.prices(*days, 900)}

    solar = book.seller(source="intermittent", cels=8784)
    late = book.second_seller(actual_cod="2021-06-01")
    standing = book.tables(
        seller_contracts=table(solar, late),
        hourly_factors=book.factors(),
        indices=book.flat_indices(last=Month(2022, 1)),
    )
    world.load(**standing | year_of(2020, "0.8", "0.1"))
    book.settle(world, "2020-12")
    first, _ = world.json("obligations", PORTFOLIO, "--year", 2020)
    held = world.json("position", PORTFOLIO)["parties"][1]["held"]
    assert all(map(Decimal, (first["deferred_mwh"], first["cels_deferred_once"], held)))
    world.load(**year_of(2021, "1.2", 0))
    book.settle(world, "2021-12")

    with server.database() as url, closing(World(tmp_path / "new", url)) as new:
        new.load(**standing | year_of(2021, "1.2", 0))
        new.add_treasury()
        assert "put the table carried" in new.refused(
            "takeover", PORTFOLIO, "--from", "2021-04", "--dry-run"
        )
        carried = "contract,year,deferred_mwh,cels_deferred_once,held\n"
        carried += (
            f"1,2021,{first['deferred_mwh']},{first['cels_deferred_once']},0\n2,2021,0,0,{held}\n"
        )
        take_over(new, "2021-04", new.write(carried=carried))
        [row] = (n for n in new.json("report", "ageing", PORTFOLIO) if n["folio"])
        assert (row["folio"], row["held"]) == ("RETENIDO-2", held)
        book.settle(new, "2021-12")

        assert book.lines(new, "--period", "2021") == book.lines(world, "--period", "2021")
        obligations = "obligations", PORTFOLIO, "--year", 2021
        assert new.json(*obligations) == world.json(*obligations)
        assert new.sql("SELECT open, held FROM open_item WHERE fuec IS NULL") == [
            (Decimal(held), 0)
        ]
        old_reading = new.write(meter=book.meter("2020-05-05", "2020-05-05", 1))
        assert "camara charge" in new.refused("import", old_reading)
        for check in ("verify", "replay"):
            new.ok(check)
