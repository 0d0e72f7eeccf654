"""Credit reports, from their inputs to their pages."""

from contextlib import closing
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from sqlalchemy.exc import DBAPIError

from camara.core.errors import RefusedError
from camara.notices import notices
from camara.risk.credit.certificate import certificate
from camara.risk.credit.reports import issue_report, report_of, reports
from camara.risk.credit.standing import Standing, remind_of_renewals, standings
from tests.risk.test_credit_arithmetic import COMPANY, MILLION
from tests.support import little_book as book
from tests.support.portal import site_of, text_of
from tests.support.treasury import Treasury
from tests.support.world import World

PARENT = "MATRIZ ELÉCTRICA, SA"


def year(party, guarantor="", **changes):
    row = {"party": party, "guarantor": guarantor, "period_end": "2019-12-31", "months": 12}
    return row | {name: amount * MILLION for name, amount in COMPANY.items()} | changes


@pytest.fixture(scope="module")
def house(server, tmp_path_factory):
    """January was due on 17 February. C001 paid it a day late in two parts, and S001 on time."""
    with (
        server.database() as url,
        closing(World(tmp_path_factory.mktemp("credit"), url)) as world,
    ):
        treasury = Treasury(world, invoiced=False)
        treasury.transfer("S001", 1_305_000)
        world.today = "2020-02-18"
        treasury.transfer("C001", 400_000, "0202002CDEC117004F")
        treasury.transfer("C001", 39_350, "0202002CDEC117004F")
        treasury.sync()
        world.today = "2020-03-02"
        world.load(
            financial_statements=book.table(
                year("C001"),
                year("S001"),
                year("G001", f'"{PARENT}"'),
                year("G002", revenue=""),
                year("G002", "Empresa C001"),
            ),
            ratings="""
                Parte;Garante;Agencia;Tipo de calificación;Fecha de calificación;Calificación
                C001;;Moody's;deuda;15/01/2019;A2
                C001;;Moody's;deuda;15/06/2020;Caa1
                S001;;Fitch;deuda;15/01/2019;A
                G001;Matriz  Eléctrica, SA;S&P;deuda;15/01/2019;AA
            """,
            market_late_payments="""
                party,market_folio,due_on,withdrawn
                C001,M-1,2017-03-02,
                C001,M-0,2017-03-01,
                C001,M-2,2019-05-02,yes
            """,
        )
        yield world


@pytest.fixture
def tx(house):
    with house.database.transaction(keep=False) as open_tx:
        yield open_tx


def on(house, day="2020-03-02"):
    return replace(house.installation.context("planner"), today=date.fromisoformat(day))


def standing(tx, house, party, day):
    return standings(tx, on(house).rules, date.fromisoformat(day), [party])[party]


def test_one_late_statement_and_one_in_the_market_halve_the_allowance(tx, house):
    late = issue_report(tx, on(house), "C001")
    assert [each.owed_to for each in late.findings.late_payments] == ["market", "house"]
    assert late.allowance == 75 * MILLION
    assert issue_report(tx, on(house), "S001").allowance == 150 * MILLION


def test_what_is_overdue_counts_as_late(tx, house):
    tx.run("UPDATE open_item SET open = 1 WHERE party = 'S001'")
    assert issue_report(tx, on(house, "2020-02-17"), "S001").allowance == 150 * MILLION
    assert issue_report(tx, on(house), "S001").allowance == 120 * MILLION


def test_a_report_is_safe_to_repeat_and_is_replaced_but_never_changed(tx, house):
    first = issue_report(tx, on(house), "C001")
    assert issue_report(tx, on(house), "C001") == first
    assert (first.rules, len(notices(tx, "C001"))) == (on(house).rules.digest, 1)
    downgraded = on(house, "2020-07-01")
    assert issue_report(tx, downgraded, "C001").allowance == 0
    assert [each.state for each in reports(tx, downgraded.today, "C001")] == [
        "replaced",
        "in force",
    ]
    assert standing(tx, house, "C001", "2020-06-01") == Standing(
        75 * MILLION, False, Decimal("0.5")
    )
    assert standing(tx, house, "C001", "2020-07-01") == Standing(0, False, Decimal("1.5"))
    with pytest.raises(DBAPIError):
        tx.run("UPDATE credit_report SET allowance = 1")


def test_a_report_lapses_after_a_year_and_notices_go_out_first(tx, house):
    issue_report(tx, on(house), "S001")
    days = ("2020-03-01", "2020-03-02", "2021-03-01", "2021-03-02")
    assert [bool(standing(tx, house, "S001", day).allowance) for day in days] == [0, 1, 1, 0]
    for day in ("2020-12-01", "2021-02-01", "2021-02-02", "2021-03-01", "2021-03-02", "2021-04-01"):
        remind_of_renewals(tx, on(house, day))
    raised = [str(each.raised_on) for each in notices(tx, "S001") if "crediticia" in each.subject]
    assert raised == ["2020-03-02", "2021-02-01", "2021-03-01", "2021-03-02"]


def test_a_guarantors_credit_gives_the_allowance_but_not_the_risk_weight(tx, house):
    with pytest.raises(RefusedError, match=f"(?s)whole year are loaded for G001.*{PARENT}"):
        issue_report(tx, on(house), "G001")
    issue_report(tx, on(house), "G001", PARENT.lower())
    assert standing(tx, house, "G001", "2020-03-02") == Standing(200 * MILLION, True, 1)


def test_a_guarantor_that_is_a_party_brings_its_late_payments_but_not_their_folios(tx, house):
    late = issue_report(tx, on(house), "G002", "Empresa C001").findings.late_payments
    assert [(each.by_guarantor, each.reference) for each in late] == [(True, None)] * 2


def test_old_statements_are_refused(tx, house):
    with pytest.raises(RefusedError, match="2019-12-31, over 18 months"):
        issue_report(tx, on(house, "2021-07-01"), "S001")


def test_a_certificate_is_the_same_each_time_until_its_report_lapses(tx, house):
    report, context = issue_report(tx, on(house), "C001"), on(house)
    drawn = certificate(tx, context, report)
    assert drawn == certificate(tx, context, report)
    assert drawn != certificate(tx, context, report_of(tx, date(2022, 1, 1), "C001"))


def test_bad_inputs_are_refused_by_name(house):
    folder = house.write(
        a=book.table(year("C001", equity=99_000 * MILLION), year("S001", dividends_paid=-5)),
        b="party,agency,basis,rated_on,rating\nC001,Fitch,debt,2020-01-15,AA(mex)",
    )
    refusal = house.refused("import", folder)
    for words in ("column equity", "column dividends_paid", "global scale"):
        assert words in refusal
    assert "lack revenue" in house.refused("credit", "report", "G002", "--user", "planner")
    assert "no credit report" in house.refused("credit", "show", "G002")


def test_treasury_issues_and_a_participant_reads_only_its_own(house, tmp_path):
    assert house.json("credit", "report", "c001", "--user", "planner")["allowance"] == "75000000.00"
    assert "rank(acid_test)" in house.ok("credit", "show", "C001")
    house.ok("credit", "certificate", "C001", tmp_path / "c.pdf")
    with site_of(house) as site:
        site.add("ana", "treasury")
        site.add("luis", "participant", "C001")
        staff, own = site.logged_in("ana"), site.logged_in("luis")
        assert "$150,000,000.00" in text_of(staff.submit("/credit/issue", party="S001"))
        assert "75,000,000.00" in text_of(staff.get("/credit"))
        assert "Prueba del ácido" in text_of(own.get("/me/credit"))
        assert own.get("/me/credit/certificate").content == (tmp_path / "c.pdf").read_bytes()
        assert own.get("/credit/S001").status_code == 403
        assert own.get("/me/credit?number=7").status_code == 404
        assert site.with_token("luis").read("/me/credit").json()["report"]["party"] == "C001"
    assert [row["party"] for row in house.csv("credit", "list")] == ["C001", "S001"]
