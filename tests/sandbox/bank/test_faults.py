import pytest

from camara.sandbox.bank import Answer, BankError, Mishap
from tests.sandbox.bank.client import answers, deposit, drop, order, payment_file, texts


def execute(bank, *names):
    for name in names:
        drop(bank, payment_file(order(name), message_id=name))
        bank.process()


def answered(bank):
    return [texts(reply, "OrgnlMsgId")[0] for reply in answers(bank, "pain002")]


def test_a_notification_shows_each_movement_once_and_the_statement_shows_it_again(bank):
    bank.send_notifications()
    bank.send_notifications()
    second = deposit(bank, "5.00")
    bank.send_notifications()
    bank.cut_statements()
    third = deposit(bank, "6.00")
    bank.send_notifications()
    notified = [texts(each, "AcctSvcrRef") for each in answers(bank, "camt054")]
    [first, again] = texts(answers(bank, "camt053")[0], "AcctSvcrRef")
    assert (notified, again) == ([[first], [second], [third]], second)
    assert answers(bank, "camt054")[0].find(".//Bal") is None


def test_a_delayed_file_is_received_but_not_paid_until_the_delay_ends(bank):
    bank.delay_processing(True)
    execute(bank, "A")
    assert (bank.payments(), bank.files_waiting()) == ([], ["run.xml"])
    assert bank.files_received() == ["run.xml"]
    bank.delay_processing(False)
    bank.process()
    assert (len(bank.payments()), bank.files_waiting()) == (1, [])
    assert bank.files_received() == ["run.xml"]


@pytest.mark.parametrize(("newest_first", "expected"), [(False, "CAB"), (True, "CBA")])
def test_withheld_replies_come_after_later_ones(bank, newest_first, expected):
    for _ in range(2):
        bank.mishandle_next(Answer.REPLY, Mishap.WITHHOLD)
    execute(bank, "A", "B", "C")
    assert answered(bank) == ["C"]
    bank.release(newest_first=newest_first)
    assert answered(bank) == list(expected)


def test_a_repeated_statement_is_the_same_file_under_another_name(bank):
    bank.mishandle_next(Answer.STATEMENT, Mishap.REPEAT)
    bank.cut_statements()
    bank.release()
    bank.release()
    first, second = bank.store.downloads.iterdir()
    assert first.read_bytes() == second.read_bytes()


def test_a_lost_reply_never_comes_though_its_orders_are_paid(bank):
    bank.mishandle_next(Answer.REPLY, Mishap.LOSE)
    execute(bank, "A")
    bank.behave()
    assert (answered(bank), len(bank.payments())) == ([], 1)
    assert bank.faults.struck == ["lose a reply"]


def test_a_statement_cannot_be_lost(bank):
    with pytest.raises(BankError, match="withhold it instead"):
        bank.mishandle_next(Answer.STATEMENT, Mishap.LOSE)


def test_a_bank_told_to_behave_sends_what_it_held_and_forgets_the_rest(bank):
    for mishap in (Mishap.WITHHOLD, Mishap.LOSE):
        bank.mishandle_next(Answer.REPLY, mishap)
    execute(bank, "A")
    bank.delay_processing(True)
    bank.behave()
    execute(bank, "B")
    assert answered(bank) == ["A", "B"]
