"""A bank's ways of telling the same lines: camt.053, camt.052 and MT940."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from xml.sax.saxutils import escape

from tests.support.little_book import TRUST


@dataclass(frozen=True)
class Line:
    day: date
    amount: Decimal
    text: str = "PAGO"
    reference: str = ""
    clabe: str = ""
    order: str = ""
    is_return: bool = False

    def without_reference(self):
        return replace(self, reference="")


@dataclass(frozen=True)
class Telling:
    name: str
    opening: Decimal
    lines: tuple[Line, ...]
    opened_on: date
    closed_on: date
    created: datetime | None = None
    number: int | None = None

    @property
    def closing(self):
        return self.opening + sum(line.amount for line in self.lines)

    def camt(self, *, report=False):
        kind, root, tag = ("052", "AcctRpt", "Rpt") if report else ("053", "Stmt", "Stmt")
        body = f"<Id>{self.name}</Id>"
        body += f"<ElctrncSeqNb>{self.number}</ElctrncSeqNb>" if self.number else ""
        body += f"<CreDtTm>{self.created.isoformat()}</CreDtTm>" if self.created else ""
        body += f"<Acct><Id><Othr><Id>{TRUST}</Id></Othr></Id><Ccy>MXN</Ccy></Acct>"
        for code, amount, day in (
            ("OPBD", self.opening, self.opened_on),
            ("CLBD", self.closing, self.closed_on),
        ):
            body += f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{_amount(amount)}"
            body += f"<Dt><Dt>{day}</Dt></Dt></Bal>"
        body += "".join(map(_entry, self.lines))
        return (
            f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.02"><BkToCstmr{root}>'
            f"<GrpHdr><MsgId>M</MsgId></GrpHdr><{tag}>{body}</{tag}></BkToCstmr{root}></Document>"
        )

    def mt940(self):
        """It has no time, and keeps the first 16 characters of a reference."""
        rows = [f":20:{self.name}", f":25:{TRUST}", f":28C:{self.number or 0}/1"]
        rows.append(f":60F:{_side(self.opening)}{self.opened_on:%y%m%d}MXN{_comma(self.opening)}")
        for line in self.lines:
            side, reference = _side(line.amount), line.reference[:16]
            code = "NRTI" if line.is_return else "NTRF"
            rows.append(
                f":61:{line.day:%y%m%d%m%d}{side}{_comma(line.amount)}{code}NONREF"
                + f"//{reference}" * bool(reference)
            )
            rows.append(f":86:{line.text}")
        rows.append(f":62F:{_side(self.closing)}{self.closed_on:%y%m%d}MXN{_comma(self.closing)}")
        return "\n".join([*rows, "-", ""])


def telling(name, opening, *lines, on=None, **more):
    """A statement of those lines' days."""
    days = [on] if on else [line.day for line in lines]
    return Telling(name, Decimal(opening), lines, min(days), max(days), **more)


def _entry(line):
    role = "Dbtr" if line.amount > 0 and not line.is_return else "Cdtr"
    account = f"<RltdPties><{role}Acct><Id><Othr><Id>{line.clabe}</Id></Othr></Id></{role}Acct>"
    return (
        f"<Ntry>{_amount(line.amount)}{'<RvslInd>true</RvslInd>' * line.is_return}<Sts>BOOK</Sts>"
        f"<BookgDt><Dt>{line.day}</Dt></BookgDt>"
        + f"<AcctSvcrRef>{line.reference}</AcctSvcrRef>" * bool(line.reference)
        + f"<NtryDtls><TxDtls><Refs><EndToEndId>{line.order or 'NOTPROVIDED'}</EndToEndId></Refs>"
        + f"{account}</RltdPties>" * bool(line.clabe)
        + f"<RmtInf><Ustrd>{escape(line.text)}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>"
    )


def _amount(amount):
    side = "DBIT" if amount < 0 else "CRDT"
    return f'<Amt Ccy="MXN">{abs(amount)}</Amt><CdtDbtInd>{side}</CdtDbtInd>'


def _side(amount):
    return "D" if amount < 0 else "C"


def _comma(amount):
    return f"{abs(amount):.2f}".replace(".", ",")
