import json
from collections import Counter
from datetime import date
from unittest.mock import patch

import httpx
import pytest

from camara.core.calendar import Month
from camara.sandbox.identity import sandbox_pac
from tests.support import little_book as book
from tests.support.clock import at
from tests.support.data_services import Banxico
from tests.support.little_book import PORTFOLIO
from tests.support.mail import mail_server
from tests.support.production import production
from tests.support.service import eventually, serving
from tests.support.today import told
from tests.support.treasury import G001, G002


def run(world, **environment):
    result = world.run("jobs", "run", "--format", "json", **environment)
    return [(each["job"], each["state"], each["note"]) for each in json.loads(result.out)]


def test_a_month_needs_only_its_inputs_its_invoices_and_one_approval(world):
    world.today = "2020-02-07"
    world.load(**book.tables())
    world.add_treasury()
    assert "close" not in [job for job, *_ in run(world)]
    assert "due on 2020-02-10" in world.ok("jobs")

    world.today = "2020-02-10"
    assert {("close", "done", "4 statements"), ("stamp", "done", "2 CFDIs")} < set(run(world))
    world.ok("sandbox", "invoice", PORTFOLIO)
    world.ok("sandbox", "pay", PORTFOLIO)
    world.today = "2020-02-24"
    assert ("plan", "done", "run 1 awaits approval") in run(world)
    assert ("awaits approval" in world.ok("notices"), world.bank.payments()) == (True, [])

    world.ok("pay", "approve", PORTFOLIO, 1, "--user", "approver")
    for _ in range(2):
        run(world)
    assert [each.concept for each in world.bank.payments()] == [G001, G002]
    world.today = "2020-02-25"
    run(world)
    assert [each["subject"] for each in world.json("notices", "--party", "G001")] == [
        "Estado de cuenta de 2020-01: 0202002G001117001",
        f"Pago de {G001}",
    ]
    world.ok("verify")


def test_a_failed_job_says_why_holds_back_later_periods_and_is_tried_again(world):
    world.today = "2020-04-07"
    world.load(**book.tables(indices=book.flat_indices(last=Month(2019, 12))))
    first, second = (each for each in run(world) if each[0] == "close")
    assert (first[1], second[1], "INPP: 2020-01" in second[2]) == ("done", "failed", True)
    assert world.run("jobs", "run").status == 1
    assert "INPP: 2020-01" in world.ok("jobs")
    assert len([each for each in world.json("notices") if "close" in each["subject"]]) == 1

    world.load(indices=book.flat_indices())
    assert [each[1] for each in run(world) if each[0] == "close"] == ["done", "done"]
    assert [
        (row["period"], row["attempts"])
        for row in world.json("jobs", "history")
        if row["job"] == "close"
    ] == [
        ("2020-01", 1),
        ("2020-02", 3),
        ("2020-03", 1),
    ]


def test_a_job_that_crashes_keeps_nothing_and_stops_no_other(world):
    world.today = "2020-02-10"
    world.load(**book.tables())
    with patch("camara.app.closing.record", side_effect=KeyError("a bug")):
        states = {job: state for job, state, _ in run(world)}
    assert (states["close"], states["sync"], book.lines(world)) == ("failed", "done", {})


def test_a_fetch_after_downtime_covers_the_days_that_were_missed(world):
    with Banxico() as banxico:
        banxico.publish("SF43718", date(2020, 2, 4), "18.7")
        settings = {
            "CAMARA_JOBS__FETCH": '["indices"]',
            "CAMARA_BANXICO__URL": banxico.url,
            "CAMARA_BANXICO__TOKEN": banxico.token,
        }
        for world.today in ("2020-02-03", "2020-02-03", "2020-03-20"):
            run(world, **settings)
    assert (len(banxico.requests), world.sql("SELECT value::text FROM indices")) == (2, [("18.7",)])


@pytest.fixture
def mailbox(world):
    with mail_server(world.home) as box:
        yield box


def test_each_notice_is_mailed_once_and_one_bad_address_stops_no_other(world, mailbox):
    world.today = "2020-02-10"
    world.load(**book.tables())
    mailbox.answers = {"g001@party.example": "550 No such user", "s001@party.example": "451 Later"}
    assert ("mail", "failed") in [line[:2] for line in run(world)]
    del mailbox.answers["s001@party.example"]
    run(world)
    sent = Counter(message["To"] for message in mailbox.messages)
    assert [sent[f"{key}@party.example"] for key in ("g001", "g002", "s001", "c001")] == [
        0,
        1,
        1,
        1,
    ]
    [to_buyer] = (message for message in mailbox.messages if message["To"].startswith("s001"))
    assert "Pague $1,305,000.00 a más tardar el 2020-02-17." in to_buyer.get_content()
    assert any(
        "g001@party.example is refused" in message["Subject"] for message in mailbox.messages
    )


@pytest.mark.slow
def test_three_services_do_each_job_once_and_catch_up_in_order_after_a_weeks_downtime(world):
    world.load(**book.tables())
    book.settle(world, "2020-10")
    world.today = "2020-12-07"
    world.ok("cfdi", "stamp")
    run(world)
    # They stop on 7 January, before December's statement, and come back after the year's.
    world.today = "2021-01-07"
    run(world)
    world.today = "2021-01-14"
    with serving(world.environment, 3) as services:
        assert [
            httpx.get(f"http://127.0.0.1:{each.port}/health", trust_env=False).status_code
            for each in services
        ] == [200] * 3
        eventually(
            lambda: world.sql("SELECT FROM job_run WHERE job = 'remind' AND period > '2021-01-14'")
        )

    logged = [json.loads(line) for each in services for line in each.log.splitlines()]
    assert [line for line in logged if line["level"] != "info"] == []
    done = Counter((line["job"], line["period"]) for line in logged if line["event"] == "job done")
    assert (set(done.values()), done["close", "2020-12"], done["close", "2020"]) == ({1}, 1, 1)
    assert world.sql("SELECT period FROM closed_period WHERE close > 10 ORDER BY closed_at") == [
        ("2020-11",),
        ("2020-12",),
        ("2020",),
    ]
    stamps = Counter(each.folio for each in sandbox_pac(world.installation.settings).stamps())
    assert (len(stamps), set(stamps.values())) == (24, {1})


def test_a_real_portfolio_with_a_past_is_not_invoiced_again_by_the_scheduler(tmp_path, empty_url):
    with production(tmp_path, empty_url) as (house, _), at("2020-03-06 10:00"):
        house.load(**book.tables())
        house.run("jobs", "run")
        assert house.json("lines", PORTFOLIO) == []
        assert "has run since 2020-01" in told(house, "take_over")
        house.ok("settle", PORTFOLIO, "--through", "2020-01")
        house.run("jobs", "run")
        assert house.json("lines", PORTFOLIO, "--period", "2020-02")


def test_old_slots_are_forgotten_and_what_a_later_pass_needs_is_kept(world):
    kept = [
        ("close", "2020-01-05", "done"),
        ("fetch", "2020-01-02", "done"),
        ("fetch", "2020-01-03", "failed"),
        ("send", "run 1", "done"),
        ("sync", "2020-04-01 09:00", "done"),
    ]
    old = [("fetch", "2020-01-01", "done"), ("sync", "2020-01-01 09:15", "done")]
    with world.database.transaction() as tx:
        for job, period, state in (*kept, *old):
            tx.insert("job_run", job=job, subject="", period=period, state=state, slot="")
    world.today = "2020-06-01"
    world.run("jobs", "run")
    left = "SELECT job, period, state FROM job_run WHERE slot = '' ORDER BY 1, 2"
    assert world.sql(left) == kept
