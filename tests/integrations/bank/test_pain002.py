import pytest

from camara.core.errors import InputError
from camara.integrations.bank import Status, read_bank_file
from tests.support.shared import shared

CLOSED = """<StsRsnInf><Rsn><Cd>AC04</Cd></Rsn>
    <AddtlInf>Cuenta</AddtlInf><AddtlInf>cancelada</AddtlInf></StsRsnInf>"""


def report(group, *transactions):
    return read_bank_file(
        f"""<Document><CstmrPmtStsRpt><GrpHdr><MsgId>R1</MsgId></GrpHdr>
        <OrgnlGrpInfAndSts><OrgnlMsgId>M</OrgnlMsgId><GrpSts>{group}</GrpSts></OrgnlGrpInfAndSts>
        <OrgnlPmtInfAndSts><OrgnlPmtInfId>M</OrgnlPmtInfId>{"".join(transactions)}
        </OrgnlPmtInfAndSts></CstmrPmtStsRpt></Document>""".encode()
    )


def order(order_id, code, reason="", tag="OrgnlEndToEndId"):
    return f"<TxInfAndSts><{tag}>{order_id}</{tag}><TxSts>{code}</TxSts>{reason}</TxInfAndSts>"


@pytest.mark.parametrize(
    ("name", "order_id", "payment_id", "expected"),
    [
        ("cross_river*", "sanity-10-1-12-1-21", "", ("rejected", "NARR")),
        ("cross_river*", "example012345678", "", ("rejected", "NARR")),
        ("cross_river*", "unlisted", "missing2", ("rejected", "")),
        ("cross_river*", "unlisted", "unlisted", ("accepted", "")),
        ("goldman*v3_accepted*", "GSDGFKfLURaHb", "3B-CCY", ("accepted", "NARR")),
        ("goldman*v3_accepted*", "unlisted", "3B-CCY", None),
        ("goldman*group_accepted*", "any", "any", ("accepted", "")),
        ("nordea*group_reject*", "any", "any", ("rejected", "DU01")),
        ("nordea*payment_reject*", "any", "PMTINFID-COM-SCE25-1707-01", ("rejected", "NARR")),
        ("nordea*payment_reject*", "any", "unlisted", None),
        ("nordea*txn_reject*", "ENDTOENDID-950-TEST2-2807-01", "", ("rejected", "NARR")),
        ("nordea*txn_reject*", "ENDTOENDID-950-TEST2-2807-02", "", ("rejected", "NARR")),
    ],
)
def test_public_reports_give_each_order_its_status(name, order_id, payment_id, expected):
    [path] = shared("samples/pain002").glob(name)
    status = read_bank_file(path.read_bytes()).status_of(order_id, payment_id)
    assert (status and (status.outcome, status.reason_code)) == expected


@pytest.mark.parametrize("code", ["RCVD", "PDNG", "PART", "PATC", "CANC", "ZZZZ", ""])
def test_a_code_that_leaves_doubt_is_pending(code):
    assert Status(code).outcome == "pending"


def test_an_order_may_be_rejected_in_an_accepted_group():
    read = report("ACTC", order("A", "RJCT", CLOSED))
    assert (read.message_id, read.original_message_id) == ("R1", "M")
    assert read.status_of("A", "M") == Status("RJCT", "AC04", "Cuenta cancelada")
    assert read.status_of("B", "M") == Status("ACTC")


def test_an_order_may_be_named_by_its_instruction_id():
    assert report("PART", order("A", "RJCT", tag="OrgnlInstrId")).orders == {"A": Status("RJCT")}


@pytest.mark.parametrize(("group", "outcome"), [("RJCT", "rejected"), ("ACCP", "pending")])
def test_a_reason_with_no_status_rejects_only_in_a_rejected_group(group, outcome):
    status = report(group, order("A", "", CLOSED)).status_of("A", "M")
    assert (status.outcome, status.reason_code) == (outcome, "AC04")


@pytest.mark.parametrize(
    ("codes", "outcome"),
    [
        (["PDNG", "RJCT"], "rejected"),
        (["ACSC", "PDNG"], "accepted"),
        (["ACSC", "RJCT"], "pending"),
        (["RJCT", "ACSC", "RJCT"], "pending"),
    ],
)
def test_an_order_listed_twice_is_pending_if_its_statuses_contradict(codes, outcome):
    assert report("PART", *(order("A", code) for code in codes)).orders["A"].outcome == outcome


def test_a_rejection_that_names_no_order_is_not_ignored():
    with pytest.raises(InputError, match=r"line 3: .*TxInfAndSts has a status, but no OrgnlEnd"):
        report("ACCP", order("", "RJCT"))


def test_version_02_has_its_statuses_on_one_level():
    read = read_bank_file(
        b"""<Document><pain.002.001.02><OrgnlGrpInfAndSts><OrgnlMsgId>M</OrgnlMsgId>
        </OrgnlGrpInfAndSts>
        <TxInfAndSts><OrgnlPmtInfId>P</OrgnlPmtInfId><TxSts>ACCP</TxSts></TxInfAndSts>
        <TxInfAndSts><OrgnlPmtInfId>P</OrgnlPmtInfId><OrgnlEndToEndId>A</OrgnlEndToEndId>
        <TxSts>RJCT</TxSts><StsRsnInf><StsRsn><Cd>AC01</Cd></StsRsn>
        <AddtlStsRsnInf>No existe</AddtlStsRsnInf></StsRsnInf></TxInfAndSts>
        </pain.002.001.02></Document>"""
    )
    assert read.payments == {"P": Status("ACCP")}
    assert read.orders == {"A": Status("RJCT", "AC01", "No existe")}
