import csv
from decimal import Decimal

import pytest

from camara.core.errors import InputError
from camara.integrations.bank import is_bank_file, read_bank_file
from tests.support.shared import shared

MESSAGE = """<c:Document xmlns:c="urn:iso:std:iso:20022:tech:xsd:camt.054.001.13">
<c:BkToCstmrDbtCdtNtfctn><c:Ntfctn><c:Id>Año</c:Id></c:Ntfctn></c:BkToCstmrDbtCdtNtfctn>
</c:Document>"""
REPORT = """<CstmrPmtStsRpt>
<OrgnlGrpInfAndSts><OrgnlMsgId>M</OrgnlMsgId></OrgnlGrpInfAndSts></CstmrPmtStsRpt>"""


def test_every_public_statement_gives_its_expected_figures():
    with shared("samples/bank-expected.csv").open() as table:
        expected = [list(row.values()) for row in csv.DictReader(table)]
    found = []
    for path in [*shared("samples/camt").iterdir(), *shared("samples/mt940").iterdir()]:
        for number, each in enumerate(read_bank_file(path.read_bytes()), 1):
            amounts = [movement.amount for movement in each.movements]
            row = [f"{path.parent.name}/{path.name}", number, len(amounts), each.currency]
            row += [each.opening, each.closing]
            row += [sum((a for a in amounts if a > 0), Decimal("0.00"))]
            row += [sum((-a for a in amounts if a < 0), Decimal("0.00"))]
            row += [{True: "yes", False: "no", None: "n/a"}[each.balanced]]
            found.append(["" if value is None else str(value) for value in row])
    assert sorted(found) == sorted(expected)


def test_only_the_banks_samples_are_taken_for_bank_files():
    for folder in ("camt", "mt940", "pain002", "xsd", "cfdi", "ecd", "banxico", "prices"):
        paths = [path for path in shared(f"samples/{folder}").iterdir() if path.is_file()]
        answers = {is_bank_file(path.read_bytes()) for path in paths}
        assert answers == {folder in ("camt", "mt940", "pain002")}, folder


@pytest.mark.parametrize(
    "head",
    [b"", b"\xff\xfe\x00", b"PK\x03\x04", b"a,b\n<BkToCstmrStmt>,1", b"<a><!-- <BkToCstmrStmt> "],
)
def test_other_files_are_not_bank_files(head):
    assert is_bank_file(head) is False


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_prefixed_message_is_found_behind_a_long_header(encoding):
    header = f"<AppHdr><MsgDefIdr>camt.054.001.13</MsgDefIdr><Sgntr>{'A' * 9000}</Sgntr></AppHdr>"
    data = f"\n<Envelope>{header}{MESSAGE}</Envelope>".encode(encoding)
    assert is_bank_file(data[:8192])
    [read] = read_bank_file(data)
    assert (read.id, read.is_notification, read.balanced) == ("Año", True, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "is empty"),
        ("<Document><CstmrCdtTrfInitn/></Document>", "none of the bank formats"),
        (MESSAGE[:-20], "not well-formed"),
        ("<BkToCstmrStmt/>", "has no Stmt"),
        ("<CstmrPmtStsRpt/>", "has no OrgnlGrpInfAndSts/OrgnlMsgId"),
        ("<AppHdr><MsgDefIdr>camt.053.001.08</MsgDefIdr></AppHdr>", "holds no pain.002"),
        (f"<Envelope>{REPORT}{MESSAGE}</Envelope>", "shares the file with another message"),
    ],
)
def test_a_file_that_cannot_be_read_whole_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_bank_file(text.encode())
