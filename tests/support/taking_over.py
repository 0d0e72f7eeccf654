"""Taking a portfolio over, as two members of treasury do."""

import json

from tests.support.little_book import PORTFOLIO

AS_PLANNER = "--user", "planner"


def ask(world, start, *more, portfolio=PORTFOLIO):
    return world.run("takeover", portfolio, "--from", start, *more, *AS_PLANNER, "--format", "json")


def approve_last(world):
    [(number,)] = world.sql("SELECT max(number) FROM request")
    return world.run("approvals", "approve", number, "--user", "approver")


def take_over(world, start, *more, portfolio=PORTFOLIO):
    """Returns its report."""
    asked = ask(world, start, *more, portfolio=portfolio)
    assert asked.status == 0, asked.err
    assert (approved := approve_last(world)).status == 0, approved.err
    return json.loads(asked.out)
