"""From offers to an award, and from that to the portfolio's first paid month."""

import csv
import shlex
from dataclasses import replace
from datetime import date

from camara.app.auctioning import CONTRACTS, Result, award_files, save
from camara.app.files import find_files
from camara.app.installation import Installation
from camara.core.calendar import Month
from camara.core.messages import counted
from camara.sandbox.auction import SELLERS, write_auction, write_cuts
from camara.sandbox.book import Book, write_table
from camara.sandbox.demo.stage import Report, Stage, Summary

_SOLVER_SECONDS = 600


def play(installation: Installation, today: date, report: Report) -> Summary:
    first = Month.of(today) - 2
    stage = Stage(installation, Book(first, sellers=SELLERS), report)
    offers = stage.home / "inputs" / "auction"
    stage.move_to(stage.calendar.nth(first - 30, 1))
    write_auction(offers, stage.book)
    _select(stage)
    stage.move_to(stage.calendar.add(stage.today, 1))
    write_cuts(offers, stage.book)
    result = _select(stage, final=True)
    files, _ = result.files()
    save(files, stage.home / "inputs" / "award")
    stage.say(f"The winners are {', '.join(result.report['winners'])}. See inputs/award/report.pdf")

    winners = tuple(int(offer.party[1:]) for offer in result.award.winners)
    stage.book = replace(stage.book, winners=winners)
    stage.move_to(stage.calendar.add(first.first_day, -1))
    stage.open(f"award/{CONTRACTS}")
    stage.say(f"Opened {stage.portfolio} by importing the tables that the award wrote")
    stage.book.write_references(start := stage.home / "inputs" / "start")
    signed = csv.DictReader(
        files[f"{CONTRACTS}/seller_contracts.csv"].decode("utf-8-sig").splitlines()
    )
    write_table(
        start, "seller_contracts", ({**row, "actual_cod": row["offered_cod"]} for row in signed)
    )
    stage.load("start")
    stage.say("The plants are ready on the dates that they offered")
    stage.cycle(first)
    return stage.summary(today, [f"auction award {shlex.quote(str(offers))} --final", "contracts"])


def _select(stage: Stage, *, final: bool = False) -> Result:
    sources = find_files([stage.home / "inputs" / "auction"]).sources
    result = award_files(sources, stage.installation.rules, _SOLVER_SECONDS, final=final)
    found = result.report
    stage.say(
        f"Round {len(found['rounds']) - 1}: selected {len(found['winners'])} of "
        f"{counted(len(found['offers']), 'offer')}, for a surplus of ${found['surplus']:,}: "
        f"{found['status']}"
    )
    return result
