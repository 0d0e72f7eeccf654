import itertools
import multiprocessing
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from camara.sandbox.bank import Bank, BankError
from tests.sandbox.bank.client import TRUST, answers, deposit, drop, order, payment_file, texts

# Forked children need no importable target and start at once.
FORK = multiprocessing.get_context("fork")


def work(folder):
    bank = Bank(folder)
    bank.process()
    bank.cut_statements()


def work_until_killed(folder, steps):
    """Dies by SIGKILL just after that many changes to the disk."""
    counter = itertools.count(1)

    def fatal(operation):
        def call(*args, **kwargs):
            result = operation(*args, **kwargs)
            if next(counter) == steps:
                os.kill(os.getpid(), signal.SIGKILL)
            return result

        return call

    for name in ("mkdir", "rename", "replace", "touch", "write_bytes"):
        setattr(Path, name, fatal(getattr(Path, name)))
    work(folder)


def test_a_kill_after_any_step_pays_nothing_twice_and_loses_no_answer(make_bank):
    for steps in itertools.count(1):
        bank = make_bank(f"killed after {steps}")
        drop(bank, payment_file(order()))
        child = FORK.Process(target=work_until_killed, args=(bank.store.folder, steps))
        child.start()
        child.join()

        work(bank.store.folder)

        assert [payment.end_to_end_id for payment in bank.payments()] == ["E1"]
        assert [texts(each, "TxSts") for each in answers(bank, "pain002")] == [["ACSC"]]
        assert [texts(each, "Ntry/Amt") for each in answers(bank, "camt053")] == [
            ["1000.00", "100.00"]
        ]
        if child.exitcode != -signal.SIGKILL:
            break
    assert child.exitcode == 0
    assert steps > 15


def test_racing_processes_execute_each_file_once(bank):
    ids = [f"E{number}" for number in range(10)]
    for each in ids:
        drop(bank, payment_file(order(each)), f"{each}.xml")
    children = [FORK.Process(target=work, args=(bank.store.folder,)) for _ in range(3)]
    for child in children:
        child.start()
    for child in children:
        child.join()

    assert [child.exitcode for child in children] == [0, 0, 0]
    assert [payment.end_to_end_id for payment in bank.payments()] == ids
    assert [texts(each, "OrgnlEndToEndId")[0] for each in answers(bank, "pain002")] == ids


def test_racing_threads_lose_no_deposit(bank):
    with ThreadPoolExecutor(4) as pool:
        references = set(pool.map(lambda _: deposit(bank, "1.00"), range(40)))
    assert len(references) == 40
    assert bank.balance(TRUST) == 1040


def test_a_damaged_state_is_reported_and_not_replaced(tmp_path):
    (tmp_path / "state.json").write_text("{")
    with pytest.raises(BankError, match="does not hold a sandbox bank's state"):
        Bank(tmp_path)
    assert (tmp_path / "state.json").read_text() == "{"
