"""Finding the ISO 20022 messages in a file, bare or inside an envelope."""

import re

from camara.core.errors import InputError
from camara.core.messages import say
from camara.integrations.bank.camt import read_statements
from camara.integrations.bank.node import Node
from camara.integrations.bank.pain002 import read_status_report
from camara.integrations.bank.values import BankStatement, StatusReport
from camara.integrations.xml import parse_xml, peek_text

# Messages are known by their element, since banks change or misspell the namespace.
_REPORTS = ("CstmrPmtStsRpt", "pain.002.001.02", "pain.002.001.01")
_STATEMENTS = (
    "BkToCstmrAcctRpt",
    "BkToCstmrAcctRptV01",
    "BkToCstmrStmt",
    "BkToCstmrStmtV01",
    "BkToCstmrDbtCdtNtfctn",
    "BkToCstmrDbtCdtNtfctnV01",
)
_MESSAGE_TAG = rf"(?:{'|'.join(map(re.escape, _REPORTS + _STATEMENTS))})[\s/>]"
# A signed header can push the message itself out of the head, but it names what follows.
_HEADER_TAG = r"(?:MsgDefIdr|MessageIdentifier)>\s*(?:camt\.05[234]|pain\.002)"
_SIGN = re.compile(rf"<(?:[\w.-]+:)?(?:{_MESSAGE_TAG}|{_HEADER_TAG})")
_NOT_MARKUP = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)", re.DOTALL)


def is_iso20022(head: bytes) -> bool:
    text = peek_text(head)
    return text.startswith("<") and _SIGN.search(_NOT_MARKUP.sub("", text)) is not None


def read_iso20022(data: bytes) -> StatusReport | list[BankStatement]:
    root = Node(parse_xml(data))
    reports, statements = root.descendants(*_REPORTS), root.descendants(*_STATEMENTS)
    if not reports and not statements:
        raise InputError(
            "the file's {} holds no pain.002, camt.052, .053 or .054 message", root.name
        )
    if not reports:
        return read_statements(statements)
    if len(reports) > 1 or statements:
        raise reports[-1].fault(
            say("shares the file with another message: send each in its own file")
        )
    return read_status_report(reports[0])
