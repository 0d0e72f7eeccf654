from datetime import date
from decimal import Decimal

import pytest

from camara.core.errors import InputError
from camara.integrations.bank import Movement, read_bank_file

OURS, THEIRS = "646180157000000004", "032180000118359719"


def tag(path, *content):
    text = "".join(content)
    for name in reversed(path.split("/")):
        text = f"<{name}>{text}</{name}>"
    return text


def money(amount, currency="MXN"):
    direction = tag("CdtDbtInd", "DBIT" if amount.startswith("-") else "CRDT")
    return f'<Amt Ccy="{currency}">{amount.removeprefix("-")}</Amt>{direction}'


def balance(code, amount, day="2025-03-03", currency="MXN"):
    return tag("Bal", tag("Tp/CdOrPrtry/Cd", code), money(amount, currency), tag("Dt/Dt", day))


def entry(amount, *content, booked="<Dt>2025-03-03</Dt>"):
    return tag("Ntry", money(amount), tag("BookgDt", booked), *content)


def details(*transactions, batch=""):
    return tag("NtryDtls", batch, *(tag("TxDtls", each) for each in transactions))


def party(role, name, clabe):
    return tag(f"{role}/Pty/Nm", name) + tag(f"{role}Acct/Id/Othr/Id", clabe)


def page(*content, number=1):
    head = tag("Id", "S1") + tag("StmtPgntn/PgNb", str(number)) + tag("ElctrncSeqNb", "007")
    return tag("Stmt", head, tag("Acct/Id/Othr/Id", OURS), *content)


def read(*pages):
    return read_bank_file(tag("Document/BkToCstmrStmt", *pages).encode())


def statement(*content):
    [only] = read(page(*content))
    return only


def movement(*content):
    [only] = statement(balance("OPBD", "0"), entry(*content)).movements
    return only


def test_a_transfer_is_read_with_all_its_text_and_references():
    transaction = (
        tag("Refs", tag("PmtInfId", "RUN7"), tag("EndToEndId", "E1"), tag("ClrSysRef", "CLAVE1"))
        + tag("RltdPties", party("Dbtr", "Sol", THEIRS), party("Cdtr", "Cámara", OURS))
        + tag("RltdPties/Dbtr/Pty/Id/OrgId/Othr/Id", "sol-010101-ab1")
        + tag(
            "RmtInf",
            tag("Ustrd", "Pago\n FUF"),
            tag("Ustrd", "01"),
            tag("Strd/CdtrRefInf/Ref", "42"),
        )
        + tag("AddtlTxInf", "SPEI")
    )
    assert movement(
        "10.5", tag("AcctSvcrRef", "B1"), details(transaction), tag("AddtlNtryInf", "Abono")
    ) == Movement(
        date=date(2025, 3, 3),
        amount=Decimal("10.50"),
        text="Pago FUF 01 42 SPEI Abono",
        bank_reference="B1",
        order_id="E1",
        tracking_key="CLAVE1",
        counterparty_name="Sol",
        counterparty_clabe=THEIRS,
        counterparty_rfc="SOL010101AB1",
        batch_id="RUN7",
    )


def test_placeholders_and_counters_are_not_references():
    references = tag("NtryRef", "1") + tag("AcctSvcrRef", "NONE")
    found = movement("1", references, details(tag("Refs/EndToEndId", "NOTPROVIDED")))
    assert found == Movement(date(2025, 3, 3), Decimal(1), "")


@pytest.mark.parametrize(
    ("opening", "closing"), [("OPBD", "CLBD"), ("PRCD", "CLBD"), ("OPBD", "ITBD"), ("ITBD", "ITBD")]
)
def test_booked_balances_are_used_and_may_be_overdrawn(opening, closing):
    found = statement(
        balance("CLAV", "99", currency="USD"),
        balance(closing, "-4.00", "2025-03-03"),
        balance(opening, "1.00", "2025-03-02"),
        entry("-5.00"),
    )
    assert (found.opening, found.closing, found.balanced) == (1, -4, True)
    assert (found.opening_date, found.closing_date) == (date(2025, 3, 2), date(2025, 3, 3))
    assert (found.id, found.account, found.currency, found.sequence) == ("S1", OURS, "MXN", 7)


def test_a_statement_that_is_a_centavo_out_is_returned_unbalanced():
    assert statement(balance("OPBD", "0"), balance("CLBD", "1.01"), entry("1")).balanced is False


def test_figures_in_different_currencies_never_balance():
    found = statement(balance("OPBD", "0", currency="USD"), balance("CLBD", "1"), entry("1"))
    assert (found.currency, found.balanced) == ("MXN+USD", False)


def test_only_booked_entries_count_and_equal_ones_stay_apart():
    statuses = [
        tag("Sts", "BOOK"),
        tag("Sts/Cd", "BOOK"),
        tag("Sts", "PDNG"),
        tag("Sts/Cd", "INFO"),
    ]
    found = statement(*(entry("1", status) for status in statuses))
    assert [each.amount for each in found.movements] == [1, 1]


@pytest.mark.parametrize(
    ("booked", "other", "day"),
    [
        (tag("DtTm", "2025-03-04T23:59:00-06:00"), "", 4),
        (tag("Dt", "2025-03-05-06:00"), "", 5),
        ("", tag("ValDt/Dt", "2025-03-06"), 6),
        ("", "", 3),
    ],
)
def test_the_date_is_that_of_booking_or_value_or_the_statement(booked, other, day):
    found = statement(balance("CLBD", "1"), entry("1", other, booked=booked))
    assert found.movements[0].date == date(2025, 3, day)


@pytest.mark.parametrize("own", ["", '<Amt Ccy="USD">1.00</Amt>'])
def test_the_amount_in_the_accounts_currency_may_be_only_in_the_amount_details(own):
    pesos = tag("AmtDtls/CntrValAmt", '<Amt Ccy="MXP">20.50</Amt>')
    found = statement(balance("CLBD", "0"), tag("Ntry", own, tag("CdtDbtInd", "DBIT"), pesos))
    assert (found.currency, found.movements[0].amount) == ("MXN", Decimal("-20.50"))


def test_a_batch_counts_once_and_has_parts_that_sum_to_it():
    first = tag("AmtDtls/TxAmt", '<Amt Ccy="MXN">7.00</Amt>') + tag("Refs/EndToEndId", "A")
    second = money("-4") + tag("Refs/EndToEndId", "B") + tag("RmtInf/Ustrd", "dos")
    third = money("1") + tag("RtrInf/Rsn/Cd", "AC01")
    found = movement("-10", details(first, second, third, batch=tag("Btch/MsgId", "RUN7")))
    assert (found.amount, found.order_id, found.batch_id, found.text) == (-10, "", "RUN7", "dos")
    assert [(p.amount, p.order_id, p.batch_id, p.text, p.nature) for p in found.parts] == [
        (-7, "A", "RUN7", "", "transfer"),
        (-4, "B", "RUN7", "dos", "transfer"),
        (1, "", "RUN7", "", "return"),
    ]


@pytest.mark.parametrize("second", [money("2.99"), money("3", "USD"), money("3,00"), ""])
def test_details_that_do_not_sum_to_the_entry_are_not_parts(second):
    found = movement("10", details(money("7") + tag("Refs/EndToEndId", "A"), second))
    assert (found.amount, found.parts, found.order_id) == (10, (), "")


def test_the_only_listed_detail_of_a_larger_batch_does_not_speak_for_it():
    listed = tag("Refs", tag("PmtInfId", "RUN7"), tag("EndToEndId", "A"))
    found = movement("-10", details(listed, batch=tag("Btch/NbOfTxs", "3")))
    assert (found.order_id, found.batch_id) == ("", "RUN7")


@pytest.mark.parametrize(
    ("mark", "nature"),
    [
        (tag("RvslInd", "true"), "return"),
        (tag("RvslInd", "false"), "transfer"),
        (details(tag("RtrInf/Rsn/Prtry", "01")), "return"),
        (details(tag("RtrInf")), "transfer"),
        (tag("BkTxCd/Domn/Fmly/SubFmlyCd", "RRTN"), "return"),
        (tag("BkTxCd/Domn/Fmly/SubFmlyCd", "CHRG"), "fee"),
        (details(tag("BkTxCd/Domn/Fmly/SubFmlyCd", "INTR")), "interest"),
        (tag("BkTxCd/Prtry/Cd", "NCHG+808"), "fee"),
    ],
)
def test_the_nature_comes_from_codes_and_never_changes_the_sign(mark, nature):
    found = movement("5", mark)
    assert (found.nature, found.amount) == (nature, 5)


@pytest.mark.parametrize(("us", "them"), [("Dbtr", "Cdtr"), ("Cdtr", "Dbtr")])
def test_a_return_names_the_payee_whichever_role_the_bank_gives_it(us, them):
    parties = tag("RltdPties", party(us, "Cámara", OURS), party(them, "Sol", THEIRS))
    reason = tag("RtrInf", tag("Rsn/Cd", "AC04"), tag("AddtlInf", "Cuenta cancelada"))
    found = movement("5", details(parties + reason))
    assert (found.counterparty_clabe, found.return_reason) == (THEIRS, "AC04 Cuenta cancelada")


def test_the_pages_of_a_statement_are_joined():
    first = page(balance("OPBD", "1"), balance("ITBD", "3"), entry("2"))
    second = page(balance("ITBD", "3"), balance("CLBD", "7"), entry("4"), number=2)
    [whole] = read(first, second)
    assert (whole.id, whole.opening, whole.closing, whole.balanced) == ("S1", 1, 7, True)
    [alone] = read(second)
    assert (alone.id, alone.opening, alone.closing, alone.balanced) == ("S1 page 2", 3, 7, True)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (entry("1,234.00"), "/Amt '1,234.00' is not an amount"),
        (entry("--5"), "/Amt '-5' is not an amount"),
        (entry("1E3"), "/Amt '1E3' is not an amount"),
        (entry("1.005"), "/Amt '1.005' has a fraction of a centavo"),
        (entry(""), " has no Amt"),
        (entry("1").replace("CRDT", "C"), "/CdtDbtInd 'C' is neither CRDT nor DBIT"),
        (entry("1").replace("CRDT", ""), " has no CdtDbtInd"),
        (entry("1", booked=""), " has no BookgDt"),
        (entry("1", booked=tag("Dt", "03/04/2025")), "/BookgDt/Dt '03/04/2025' is not a date"),
        (entry("1", booked=tag("Dt", "2025-02-30")), "/BookgDt/Dt '2025-02-30' is not a date"),
        (entry("1", tag("Sts/Prtry", "HELD")), "/Sts/Prtry 'HELD' is not a known status"),
    ],
)
def test_a_doubtful_entry_is_refused_with_its_place(bad, message):
    with pytest.raises(InputError) as refusal:
        statement(entry("1"), "\n", bad)
    assert str(refusal.value).startswith(f"line 2: Stmt/Ntry[2]{message}")
