"""What each answer to a request to cancel leads to, at either PAC."""

from dataclasses import replace

import pytest

from camara.app.invoicing import stamp
from camara.sandbox.identity import sandbox_pac
from camara.sandbox.services import with_pac
from tests.support.clock import at
from tests.support.little_book import PORTFOLIO
from tests.support.treasury import S001, Treasury

pytestmark = pytest.mark.slow


class Reissued:
    """S001's invoice was stamped and then reissued, so its first CFDI must be cancelled."""

    def __init__(self, world, provider):
        self.world, self.provider = world, provider
        Treasury(world, invoiced=False)
        self.pac = sandbox_pac(world.installation.settings)
        world.today = "2020-02-12"
        self.stamp()
        [self.uuid] = (each.uuid for each in self.pac.stamps() if each.folio == S001)
        world.ok("reissue", S001, "--reason", "A wrong name", "--user", "planner")

    def stamp(self, moment="2020-02-12T10:00"):
        self.world.today = moment[:10]
        with at(moment), with_pac(self.world.installation) as here:
            account = here.settings.pac.model_copy(update={"provider": self.provider})
            here = replace(here, settings=here.settings.model_copy(update={"pac": account}))
            return " ".join(stamp(here, here.context()).problems)

    def retry(self):
        self.world.ok("cfdi", "retry", PORTFOLIO, S001, "--user", "planner")

    @property
    def state(self):
        listed = self.world.json("cfdi", "list", PORTFOLIO)
        return next(each["state"] for each in listed if each["uuid"] == self.uuid)

    @property
    def requests(self):
        return self.pac.store.read(self.uuid).requests_to_cancel

    @property
    def tasks(self):
        return [each["task"] for each in self.world.json("today") if "cancel" in each["task"]]


@pytest.fixture(params=["finkok", "sw"])
def old(world, request):
    return Reissued(world, request.param)


def test_a_request_that_was_received_is_sent_once_and_only_the_sat_ends_it(old):
    old.pac.fail_next("pending")
    for _ in range(3):
        assert "yet to accept" in old.stamp()
    assert (old.state, old.requests) == ("cancelling", 1)
    old.pac.cancel_directly(old.uuid)
    assert old.stamp() == ""
    assert (old.state, old.requests) == ("cancelled", 1)


def test_asked_for_before_is_not_taken_for_cancelled(old):
    old.pac.fail_next("pending")
    old.stamp()
    with old.world.database.transaction() as tx:  # As if the books were from before the request.
        tx.run(
            "UPDATE cfdi_issued SET (state, cancellation) = ('stamped', NULL) WHERE uuid = :u",
            u=old.uuid,
        )
    old.stamp()
    assert (old.state, old.requests) == ("cancelling", 2)


def test_after_a_lost_reply_the_sat_is_asked_before_the_pac(old):
    old.pac.fail_next("unknown issuer")
    old.stamp()
    old.pac.fail_next("lose reply")
    old.stamp("2020-02-12T12:00")
    assert old.state == "cancelling"
    old.stamp("2020-02-12T12:15")
    assert (old.state, old.requests) == ("cancelled", 2)


def test_a_receivers_refusal_tells_treasury_that_two_invoices_are_live(old):
    old.pac.fail_next("pending")
    old.stamp()
    old.pac.reject_cancellation(old.uuid)
    for _ in range(2):
        assert "two CFDIs are live" in old.stamp()
    assert old.requests == 1
    [task] = old.tasks
    assert old.uuid in task
    assert len([n for n in old.world.json("notices") if "two CFDIs are live" in n["body"]]) == 1

    old.retry()
    assert "yet to accept" in old.stamp()
    assert (old.requests, old.tasks) == (2, [])


@pytest.mark.parametrize(
    ("fault", "too_soon", "in_time"),
    [
        ("too early", "2020-02-13T01:59", "2020-02-13T02:00"),
        ("unknown issuer", "2020-02-12T11:59", "2020-02-12T12:00"),
        ("unknown certificate", "2020-02-12T11:59", "2020-02-12T12:00"),
    ],
)
def test_what_the_sat_may_take_later_is_sent_again_after_some_hours(old, fault, too_soon, in_time):
    old.pac.fail_next(fault)
    old.stamp()
    old.stamp(too_soon)
    assert (old.state, old.requests) == ("cancelling", 1)
    old.stamp(in_time)
    assert (old.state, old.requests) == ("cancelled", 2)


def test_the_last_of_five_requests_is_a_persons_and_799_holds_that_cfdi_alone(old):
    old.pac.fail_next(*["unknown issuer"] * 5)
    for day in range(12, 18):
        old.stamp(f"2020-02-{day}T10:00")
    assert (old.requests, len(old.tasks)) == (4, 1)
    for _ in range(2):
        old.retry()
        problems = old.stamp("2020-02-18T10:00")
    assert "five requests have been made" in problems
    old.stamp("2020-02-19T10:00")
    assert old.requests == 6

    old.pac.cancel_directly(old.uuid)
    assert (old.stamp("2020-02-19T11:00"), old.tasks) == ("", [])
