from datetime import date
from decimal import Decimal

import pytest

from camara.sandbox.bank import Payment
from tests.sandbox.bank.client import (
    BUYER,
    SELLER,
    TRUST,
    batch,
    message,
    order,
    payment_file,
    submit,
    texts,
)

GOOD = payment_file(order())


@pytest.mark.parametrize("version", ["03", "09"])
def test_a_good_file_is_paid_and_answered(bank, version):
    reply = submit(bank, payment_file(order(amount="123.45"), version=version))

    day, amount = date(2026, 3, 2), Decimal("123.45")
    assert bank.payments() == [
        Payment("E1", "RUN1", TRUST, SELLER, "Eólica del Sur", amount, "FUF 1", day, False)
    ]
    assert bank.balance(TRUST) == Decimal("876.55")
    assert texts(reply, "OrgnlGrpInfAndSts/*") == ["RUN1", f"pain.001.001.{version}", "ACSC"]
    assert texts(reply, "TxInfAndSts/*") == ["E1", "ACSC", "MOV0000000002"]


BAD_FILES = {
    "empty": ("", "FF01"),
    "cut short": (GOOD[:-20], "FF01"),
    "with a DTD": ('<!DOCTYPE Document [<!ENTITY a "b">]>' + GOOD, "FF01"),
    "another version": (GOOD.replace("001.001.03", "001.001.02"), "FF01"),
    "09 with the date of 03": (GOOD.replace("001.001.03", "001.001.09"), "FF01"),
    "no orders": (payment_file(), "FF01"),
    "no count": (GOOD.replace("<NbOfTxs>1</NbOfTxs>", ""), "FF01"),
    "by cheque": (GOOD.replace("TRF", "CHK"), "FF01"),
    "long id": (payment_file(order("E" * 36)), "FF01"),
    "exponent": (payment_file(order(amount="1E+2")), "FF01"),
    "no such day": (GOOD.replace("2026-03-02<", "2026-02-30<"), "DT01"),
    "wrong count": (GOOD.replace("<NbOfTxs>1", "<NbOfTxs>2"), "AM18"),
    "wrong sum": (GOOD.replace("<CtrlSum>100.00", "<CtrlSum>100.01"), "AM10"),
    "wrong batch sum": (GOOD.replace("</PmtMtd>", "</PmtMtd><CtrlSum>1</CtrlSum>"), "AM10"),
}


@pytest.mark.parametrize(("text", "code"), BAD_FILES.values(), ids=BAD_FILES)
def test_a_bad_file_is_rejected_whole(bank, text, code):
    reply = submit(bank, text)
    assert texts(reply, "GrpSts") == ["RJCT"]
    assert texts(reply, "OrgnlGrpInfAndSts/StsRsnInf/Rsn/Cd") == [code]
    assert texts(reply, "TxSts") == []
    assert bank.payments() == []


BAD_ORDERS = {
    "dollars": (order(currency="USD"), "AM03"),
    "zero": (order(amount="0.00"), "AM01"),
    "negative": (order(amount="-5.00"), "AM12"),
    "three decimals": (order(amount="5.000"), "AM12"),
    "enormous": (order(amount="1" + "0" * 13), "AM02"),
    "a centavo too much": (order(amount="1000.01"), "AM04"),
    "check digit": (order(payee=SELLER[:-1] + "2"), "AC03"),
    "bank code": (order().replace("<MmbId>002", "<MmbId>40002"), "RC04"),
    "no name": (order().replace("<Nm>Eólica del Sur</Nm>", ""), "BE22"),
    "to itself": (order(payee=TRUST), "AG01"),
    "accent": (order(concept="ENERGÍA"), "RR07"),
    "long concepto": (order(concept="X" * 41), "RR07"),
    "no concepto": (order(concept=""), "RR07"),
}


@pytest.mark.parametrize(("bad", "code"), BAD_ORDERS.values(), ids=BAD_ORDERS)
def test_a_bad_order_is_rejected_and_the_rest_are_paid(bank, bad, code):
    reply = submit(bank, payment_file(bad, order("E2", concept="X" * 40)))
    assert texts(reply, "GrpSts") == ["PART"]
    assert texts(reply, "TxSts") == ["RJCT", "ACSC"]
    assert texts(reply, "TxInfAndSts/StsRsnInf/Rsn/Cd") == [code]
    assert [payment.end_to_end_id for payment in bank.payments()] == ["E2"]


def test_each_batch_must_draw_on_a_client_account_at_the_bank_it_names(bank):
    foreign = batch(order("E1"), payer=BUYER)
    misnamed = batch(order("E2"), batch_id="B2").replace("<MmbId>012", "<MmbId>014")
    reply = submit(bank, message(foreign, misnamed, batch(order("E3"), batch_id="B3")))
    assert texts(reply, "PmtInfSts") == ["RJCT", "RJCT", "ACSC"]
    assert texts(reply, "Rsn/Cd") == ["AC02", "RC03"]


def test_orders_spend_the_funds_in_turn_down_to_the_last_centavo(bank):
    reply = submit(bank, payment_file(order("E1", "600"), order("E2", "600"), order("E3", "400")))
    assert texts(reply, "TxSts") == ["ACSC", "RJCT", "ACSC"]
    assert bank.balance(TRUST) == 0


def test_a_blocked_payee_is_not_paid_until_it_is_unblocked(bank):
    bank.block_payee(SELLER)
    reply = submit(bank, GOOD)
    assert texts(reply, "GrpSts") + texts(reply, "TxSts") == ["RJCT", "RJCT"]
    assert texts(reply, "Rsn/Cd") == ["AC06"]
    bank.unblock_payee(SELLER)
    assert texts(submit(bank, GOOD), "TxSts") == ["ACSC"]


def test_a_file_sent_twice_is_paid_twice(bank):
    submit(bank, GOOD)
    submit(bank, GOOD)
    assert [payment.end_to_end_id for payment in bank.payments()] == ["E1", "E1"]
    assert bank.balance(TRUST) == 800


def test_a_careful_bank_refuses_a_repeated_message_id(bank):
    submit(bank, GOOD)
    bank.refuse_duplicates(True)
    assert texts(submit(bank, GOOD), "OrgnlGrpInfAndSts/StsRsnInf/Rsn/Cd") == ["DU01"]
    submit(bank, payment_file(order("E2"), message_id="RUN2"))
    assert [payment.message_id for payment in bank.payments()] == ["RUN1", "RUN2"]
