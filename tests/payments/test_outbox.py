"""Failures around the one step that makes the bank pay."""

from unittest.mock import patch

import pytest

from camara.core.errors import UnavailableError
from camara.integrations.sftp import SftpLink
from tests.support.little_book import PORTFOLIO


@pytest.fixture
def run(treasury):
    treasury.collect()
    return treasury.approved()


def failing(step, *, after_doing_it):
    real = getattr(SftpLink, step)

    def fail(link, *arguments):
        if after_doing_it:
            real(link, *arguments)
        raise UnavailableError("the connection was cut")

    return patch.object(SftpLink, step, fail)


def both(status):
    return [("G001", status), ("G002", status)]


@pytest.mark.parametrize("done", [False, True])
def test_a_failed_upload_is_simply_tried_again(treasury, run, done):
    with failing("stage", after_doing_it=done):
        assert "has not left yet" in treasury.send(run).err
    assert (treasury.statuses(), treasury.paid()) == (both("queued"), [])
    assert treasury.plan()["run"] is None
    treasury.sync()
    assert (treasury.statuses(), len(treasury.paid())) == (both("settled"), 2)


def test_a_rename_whose_answer_was_lost_is_settled_by_the_banks_reply(treasury, run):
    with failing("publish", after_doing_it=True):
        treasury.send(run)
    assert treasury.statuses() == both("unknown")
    treasury.sync()
    assert (treasury.statuses(), len(treasury.paid())) == (both("settled"), 2)


def test_a_file_of_unknown_fate_waits_for_a_person(treasury, world, run):
    with failing("publish", after_doing_it=False):
        treasury.send(run)
    assert len(list(world.bank.store.uploads.iterdir())) == 1
    assert "may or may not have reached the bank" in world.refused("bank", "sync")
    assert list(world.bank.store.uploads.iterdir()) == [], "a stalled process could still rename it"
    assert treasury.send(run).status == 1
    assert (treasury.statuses(), treasury.paid()) == (both("unknown"), [])

    assert treasury.as_approver("pay", "resolve", run, "--lost").status == 0
    treasury.sync()
    assert (treasury.statuses(), len(treasury.paid())) == (both("settled"), 2)
    assert list(world.bank.store.uploads.iterdir()) == []


def test_a_file_wrongly_called_lost_is_not_sent_once_its_reply_is_there(treasury, run):
    with failing("publish", after_doing_it=True):
        treasury.send(run)
    treasury.as_approver("pay", "resolve", run, "--lost")
    treasury.sync()
    assert len(treasury.paid()) == 2


def test_only_a_file_in_doubt_can_be_called_lost(treasury, world, run):
    treasury.send(run)
    assert "is not in doubt" in treasury.as_approver("pay", "resolve", run, "--lost").err
    assert world.run("pay", "resolve", PORTFOLIO, run, "--user", "approver").status == 2
