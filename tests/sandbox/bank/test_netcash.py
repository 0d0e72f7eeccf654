from decimal import Decimal

import pytest

from camara.sandbox.bank import BankError
from tests.sandbox.bank.client import RESERVE, SELLER, TRUST, answers, drop, texts


def within_bbva(payee=RESERVE, amount="25.50", payer=TRUST):
    return f"{payee}{payer:0>18}MXP{amount:0>16}{'FUF 2':30}"


def to_another_bank(amount="100.00", bank="002", currency="MXP"):
    start = f"{SELLER}{TRUST}{currency}{amount:0>16}"
    return f"{start}{'EOLICA DEL SUR':30}40{bank}{'FUF 1':30}0000007H"


def paid(bank, *lines, ending="\r\n"):
    drop(bank, "".join(line + ending for line in lines), "run.txt")
    bank.process()
    return [(each.payee_clabe, str(each.amount), each.concept) for each in bank.payments()]


@pytest.mark.parametrize("ending", ["\r\n", "\n", ""])
def test_a_line_of_128_columns_pays_another_bank(bank, ending):
    assert len(to_another_bank()) == 128
    assert paid(bank, to_another_bank(), ending=ending) == [(SELLER, "100.00", "FUF 1")]


@pytest.mark.parametrize("payer", [TRUST, "123456789"])
def test_a_line_of_85_columns_pays_within_bbva_from_a_clabe_or_an_account_number(bank, payer):
    assert len(within_bbva(payer=payer)) == 85
    assert paid(bank, within_bbva(payer=payer)) == [(RESERVE, "25.50", "FUF 2")]


def test_a_mixed_file_names_the_layout_of_each_line(bank):
    assert len(paid(bank, "PSC" + to_another_bank(), "PTC" + within_bbva())) == 2
    assert bank.balance(TRUST) == Decimal("874.50")
    assert {each.file_name for each in bank.payments()} == {"run.txt"}


def test_there_is_no_reply_and_the_debit_shows_only_the_concepto_and_the_payee(bank):
    paid(bank, to_another_bank())
    bank.cut_statements()
    debit = answers(bank, "camt053")[0].findall(".//Ntry")[-1]
    assert answers(bank, "pain002") == []
    assert (texts(debit, "EndToEndId"), texts(debit, "MsgId")) == (["NOTPROVIDED"], [])
    assert texts(debit, "Ustrd") + texts(debit, "Cdtr/Nm") == ["FUF 1", "EOLICA DEL SUR"]


@pytest.mark.parametrize(
    "second",
    [
        to_another_bank()[:-1],
        to_another_bank() + " ",
        to_another_bank().replace("EOLICA", "EÓLICA"),
        to_another_bank(amount="100,00"),
        "PSC" + to_another_bank(),
        within_bbva(),
        "",
    ],
)
def test_one_line_out_of_layout_spoils_the_file(bank, second):
    assert paid(bank, to_another_bank(), second) == []


def test_the_short_layout_cannot_pay_another_bank(bank):
    assert paid(bank, within_bbva(payee=SELLER)) == []


@pytest.mark.parametrize("flaw", [{"bank": "072"}, {"amount": "1000.01"}, {"currency": "MXN"}])
def test_an_order_that_fails_is_dropped_in_silence_and_the_next_is_paid(bank, flaw):
    assert paid(bank, to_another_bank(**flaw), to_another_bank()) == [(SELLER, "100.00", "FUF 1")]


def test_a_file_has_no_id_by_which_a_repeat_could_be_refused(bank):
    bank.refuse_duplicates(True)
    paid(bank, to_another_bank())
    assert len(paid(bank, to_another_bank())) == 2


def test_a_payment_with_no_id_is_returned_by_its_clave_de_rastreo(bank):
    paid(bank, to_another_bank())
    with pytest.raises(BankError):
        bank.return_payment("")
    bank.return_payment(bank.payments()[0].tracking_key)
    assert bank.balance(TRUST) == Decimal("1000.00")
