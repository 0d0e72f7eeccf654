from datetime import date
from decimal import Decimal

import pytest
from lxml import etree

from tests.sandbox.bank.client import (
    BUYER,
    RESERVE,
    SELLER,
    TRUST,
    answers,
    deposit,
    order,
    payment_file,
    submit,
    texts,
)
from tests.support.shared import shared


def do_one_of_everything(bank):
    orders = order("E1"), order("E2", "50.00", payee=RESERVE), order("E3", "9999.00")
    submit(bank, payment_file(*orders))
    submit(bank, "not XML")
    bank.set_date(date(2026, 3, 3))
    bank.return_payment("E1")
    bank.return_payment("E2", "99")
    bank.charge_fee(TRUST, Decimal("5.80"), "COMISION")
    bank.pay_interest(TRUST, Decimal("0.07"))
    bank.deposit(RESERVE, Decimal(1), "", payer_clabe=BUYER, payer_name="", payer_rfc="")
    bank.cut_statements()


def summary(element, *paths):
    return " ".join(text for path in paths for text in texts(element, path))


def test_a_statement_has_one_coded_entry_for_each_movement(bank):
    do_one_of_everything(bank)
    trust, _ = answers(bank, "camt053")
    paths = "BookgDt/Dt", "CdtDbtInd", "Amt", "Domn/Cd", "Fmly/*", "EndToEndId"
    assert [summary(entry, *paths) for entry in trust.iter("Ntry")] == [
        "2026-03-02 CRDT 1000.00 PMNT RCDT DMCT NOTPROVIDED",
        "2026-03-02 DBIT 100.00 PMNT ICDT DMCT E1",
        "2026-03-02 DBIT 50.00 PMNT ICDT DMCT E2",
        "2026-03-03 CRDT 100.00 PMNT ICDT RRTN E1",
        "2026-03-03 CRDT 50.00 PMNT ICDT RRTN E2",
        "2026-03-03 DBIT 5.80 ACMT MDOP CHRG NOTPROVIDED",
        "2026-03-03 CRDT 0.07 ACMT MCOP INTR NOTPROVIDED",
    ]
    assert [summary(balance, "Cd", "Amt", "Dt/Dt") for balance in trust.iter("Bal")] == [
        "OPBD 0.00 2026-03-02",
        "CLBD 994.27 2026-03-03",
    ]
    assert texts(trust, "RtrInf/Rsn/Prtry") == ["03", "99"]


def test_an_entry_names_its_counterparty_and_its_clave_de_rastreo(bank):
    do_one_of_everything(bank)
    received, sent, _, returned, *_ = answers(bank, "camt053")[0].iter("Ntry")

    def party(entry, role):
        return summary(entry, f"{role}/Nm", f"{role}//Othr/Id", f"{role}Acct//Othr/Id", "Ustrd")

    assert party(received, "Dbtr") == f"Luz & Fuerza L&F170101XY2 {BUYER} APORTACION"
    assert party(sent, "Cdtr") == f"Eólica del Sur ESU160101AB1 {SELLER} FUF 1"
    assert party(returned, "Dbtr") == party(sent, "Cdtr")
    assert texts(sent, "TxId") == texts(returned, "TxId") == ["SBX202603020000000002"]


def test_no_two_entries_share_a_reference(bank):
    do_one_of_everything(bank)
    references = [r for each in answers(bank, "camt053") for r in texts(each, "AcctSvcrRef")]
    assert len(references) == len(set(references)) == 10


def test_statements_follow_on_and_a_quiet_account_gets_none(bank):
    bank.cut_statements()
    bank.cut_statements()
    reference = deposit(bank, "0.50")
    bank.charge_fee(RESERVE, Decimal(3), "COMISION")
    bank.cut_statements()

    statements = answers(bank, "camt053")
    paths = "Acct/Id/Othr/Id", "ElctrncSeqNb", "Bal/Amt", "Bal/CdtDbtInd"
    assert [summary(statement, *paths) for statement in statements] == [
        f"{TRUST} 1 0.00 1000.00 CRDT CRDT",
        f"{TRUST} 2 1000.00 1000.50 CRDT CRDT",
        f"{RESERVE} 1 0.00 3.00 CRDT DBIT",
    ]
    assert texts(statements[1], "AcctSvcrRef") == [reference]


def test_the_same_calls_give_the_same_files_named_in_order(make_bank):
    def files(bank):
        do_one_of_everything(bank)
        return {path.name: path.read_bytes() for path in bank.store.downloads.iterdir()}

    first = files(make_bank("first"))
    assert first == files(make_bank("second"))
    assert sorted(first) == [
        "00000001-pain002.xml",
        "00000002-pain002.xml",
        f"00000003-camt053-{TRUST}.xml",
        f"00000004-camt053-{RESERVE}.xml",
    ]


@pytest.mark.parametrize(
    ("kind", "name"), [("pain002", "pain.002.001.03"), ("camt053", "camt.053.001.02")]
)
def test_the_answers_are_valid_against_their_schema(bank, kind, name):
    schema = etree.XMLSchema(file=shared(f"samples/xsd/{name}.xsd"))
    do_one_of_everything(bank)
    documents = [etree.parse(path) for path in bank.store.downloads.glob(f"*{kind}*")]
    assert [schema.validate(each) for each in documents] == [True, True], schema.error_log


@pytest.mark.parametrize("version", ["03", "09"])
def test_the_files_that_these_tests_send_are_valid_too(version):
    schema = etree.XMLSchema(file=shared(f"samples/xsd/pain.001.001.{version}.xsd"))
    document = etree.fromstring(payment_file(order(), version=version))
    assert schema.validate(document), schema.error_log
