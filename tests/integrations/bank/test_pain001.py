from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from lxml import etree

from camara.integrations.bank import PaymentFile, Transfer, write_pain001
from tests.support.shared import shared

FIRST = Transfer(
    order_id="RUN7-1",
    amount=Decimal("1234567.8"),
    clabe="032180000118359719",
    name="Eólica Cañón & Hijos, S.A.P.I. de C.V. (México)",
    rfc="EÑ&010101AB1",
    concept="FUF0001 Liquidación\n<año> #1",
    reference=42,
)
SECOND = Transfer("RUN7-2", Decimal("0.010"), "002010077777777771", "Sol", "", "FUF0002", 9999999)
FILE = PaymentFile(
    message_id="RUN7",
    created_at=datetime(2025, 3, 3, 9, 30, 0, 123, ZoneInfo("America/Mexico_City")),
    execution_date=date(2025, 3, 4),
    payer_name="Cámara",
    payer_rfc="CAM010101AB1",
    payer_clabe="646180157000000004",
    transfers=(FIRST, SECOND),
)


def texts(data, path):
    steps = "/".join(f"{{*}}{name}" for name in path.split("/"))
    return [each.text for each in etree.fromstring(data).findall(f".//{steps}")]


@pytest.mark.parametrize("version", ["03", "09"])
def test_a_payment_file_is_valid_against_the_schema(version):
    schema = etree.XMLSchema(file=str(shared(f"samples/xsd/pain.001.001.{version}.xsd")))
    schema.assertValid(etree.fromstring(write_pain001(FILE, version)))


@pytest.mark.parametrize(("version", "day"), [("03", "ReqdExctnDt"), ("09", "ReqdExctnDt/Dt")])
def test_each_value_is_in_its_place(version, day):
    data = write_pain001(FILE, version)
    expected = {
        "MsgId": ["RUN7"],
        "PmtInfId": ["RUN7"],
        "CreDtTm": ["2025-03-03T09:30:00-06:00"],
        day: ["2025-03-04"],
        "NbOfTxs": ["2", "2"],
        "CtrlSum": ["1234567.81", "1234567.81"],
        "InstdAmt": ["1234567.80", "0.01"],
        "EndToEndId": ["RUN7-1", "RUN7-2"],
        "DbtrAcct/Id/Othr/Id": [FILE.payer_clabe],
        "CdtrAcct/Id/Othr/Id": [FIRST.clabe, SECOND.clabe],
        "MmbId": ["646", "032", "002"],
        "Cdtr/Nm": ["Eolica Canon Y Hijos, S.A.P.I. de C.V. M", "Sol"],
        "Cdtr/Id/OrgId/Othr/Id": ["EÑ&010101AB1"],
        "Ustrd": ["FUF0001 Liquidacion ano 1", "FUF0002"],
        "CdtrRefInf/Ref": ["0000042", "9999999"],
    }
    assert {path: texts(data, path) for path in expected} == expected
    assert write_pain001(FILE, version) == data


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clabe": "032180000118359718"}, "not a valid CLABE"),
        ({"clabe": "03218000011835971\u0669"}, "not a valid CLABE"),
        ({"amount": Decimal(0)}, "from 0.01"),
        ({"amount": Decimal(-1)}, "from 0.01"),
        ({"amount": Decimal("NaN")}, "from 0.01"),
        ({"amount": Decimal("1E13")}, "from 0.01"),
        ({"amount": 1.5}, "not a Decimal"),
        ({"amount": Decimal("1.005")}, "fraction of a centavo"),
        ({"amount": Decimal("9999999999999.99")}, "total is over"),
        ({"order_id": "run7-2"}, "RUN7-2 is repeated"),
        ({"order_id": "X" * 36}, "not 1 to 35"),
        ({"reference": 10_000_000}, "7 digits"),
        ({"rfc": "nope"}, "not an RFC"),
        ({"name": "太陽"}, "nothing that SPEI can carry"),
        ({"concept": " "}, "nothing that SPEI can carry"),
    ],
)
def test_a_transfer_that_must_never_be_sent_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        write_pain001(replace(FILE, transfers=(replace(FIRST, **changes), SECOND)), "03")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transfers": ()}, "at least one transfer"),
        ({"payer_clabe": "123"}, "the payer: '123' is not a valid CLABE"),
        ({"message_id": ""}, "message id"),
    ],
)
def test_a_file_that_must_never_be_sent_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        write_pain001(replace(FILE, **changes), "09")
