"""Treasury's and the parties' steps on the little book."""

from datetime import date
from decimal import Decimal
from itertools import count

from camara.core.calendar import Month
from camara.integrations.cfdi import read_cfdi
from camara.sandbox.book import clabe_of
from camara.sandbox.pac.store import Store
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, TRUST

G001, G002 = "0202002G001117001F", "0202002G002117002F"
S001, C001 = "0202002CDEC117003F", "0202002CDEC117004F"
STRANGER = {
    "payer_clabe": clabe_of("072", 77),
    "payer_name": "OTRA EMPRESA",
    "payer_rfc": "OTR150101AA1",
}


_BOOKS = {
    "balances": "SELECT account, commodity, sum(amount) FROM posting GROUP BY 1, 2 "
    "HAVING sum(amount) <> 0",
    "open": "SELECT party, side, CASE WHEN fuec IS NOT NULL THEN folio END, sum(open) "
    "FROM open_item WHERE open > 0 GROUP BY 1, 2, 3",
    "orders": "SELECT folio, amount, replace(status, 'accepted', 'sent') FROM payment_order "
    "WHERE status NOT IN ('planned', 'void')",
    "lines": "SELECT number, kind, discarded FROM bank_line",
    "collateral": "SELECT party, purpose, kind, balance FROM instrument WHERE balance > 0",
    "draws": "SELECT number, received, owed FROM draw_part",
    "losses": "SELECT number, owed FROM default_loss",
    "defaults": "SELECT party, cured_on IS NULL FROM party_default "
    "WHERE kind = 'payment' AND (cured_on IS NULL OR cured_on >= opened_on)",
    "tests": "SELECT folio, received_on FROM account_test",
    "sales": "SELECT sum(amount), sum(gain) FROM market_sale HAVING sum(amount) <> 0",
}


def _valid_cfdis(world):
    """Yield what each says, with the invoices that it pays given by their folios."""
    records = Store(world.home / "sandbox" / "pac").records()
    folios = {record.uuid.upper(): record.folio for record in records}
    for record in (each for each in records if each.state == "valid"):
        paid = [
            (str(payment.paid_on), folios[each.uuid], each.instalment, each.paid)
            for payment in read_cfdi(record.xml.encode()).payments
            for each in payment.documents
        ]
        yield record.type, record.receiver, record.total, "" if paid else record.folio, paid


class Treasury:
    def __init__(self, world, *, invoiced=True, **tables):
        """January is closed and invoiced, and it is the day on which the buyers pay."""
        self.world, self._files = world, count(1)
        world.today = "2020-02-17"
        indices = book.flat_indices(last=Month(2020, 3))
        world.load(**book.tables(**{"indices": indices} | tables))
        world.add_treasury()
        book.settle(world, "2020-01")
        if invoiced:
            world.ok("sandbox", "invoice", PORTFOLIO)

    def transfer(self, party, amount, concept="PAGO"):
        payer = STRANGER
        if party:
            payer = {
                "payer_clabe": book.CLABES[party],
                "payer_name": party,
                "payer_rfc": book.RFCS[party],
            }
        self.world.bank.deposit(TRUST, Decimal(amount), concept, **payer)

    def sync(self):
        return self.world.ok("bank", "sync")

    def collect(self):
        """The buyers pay in full, and the day of the house's payments comes."""
        self.world.ok("sandbox", "pay", PORTFOLIO)
        self.world.today = max(self.world.today, "2020-02-24")

    def plan(self):
        return self.world.json("pay", "plan", PORTFOLIO, "--user", "planner")

    def approved(self):
        number = self.plan()["run"]
        self.world.ok("pay", "approve", PORTFOLIO, number, "--user", "approver")
        return number

    def send(self, number):
        return self.world.run("pay", "send", PORTFOLIO, number, "--user", "planner")

    def pay(self):
        result = self.send(self.approved())
        assert result.status == 0, result.err

    def as_approver(self, command, subcommand, *arguments):
        return self.world.run(command, subcommand, PORTFOLIO, *arguments, "--user", "approver")

    def ask(self, *command):
        """The planner asks. The portfolio goes after the command's own words."""
        words = 1 if command[0] in ("adjust", "charge") else 2
        return self.world.run(*command[:words], PORTFOLIO, *command[words:], "--user", "planner")

    def approve(self):
        [(number,)] = self.world.sql("SELECT max(number) FROM request")
        return self.world.run("approvals", "approve", number, "--user", "approver")

    def agree(self, *request):
        """Returns what the request showed."""
        asked = self.ask(*request)
        assert asked.status == 0, asked.err
        assert (approved := self.approve()).status == 0, approved.err
        return asked.out

    def assign(self, line, *how):
        assert (result := self.ask("bank", "assign", line, *how)).status == 0, result.err

    def undo(self, line):
        return self.agree("bank", "undo", line, "--reason", "A slip")

    def books(self):
        """The balances, what is open, the orders, and the CFDIs that are valid at the PAC."""
        self.world.run("cfdi", "stamp")
        self.world.ok("verify")
        return {name: sorted(self.world.sql(query), key=str) for name, query in _BOOKS.items()} | {
            "cfdis": sorted(_valid_cfdis(self.world))
        }

    def orders(self):
        return self.world.json("pay", "status", PORTFOLIO)

    def statuses(self):
        return [(order["party"], order["status"]) for order in self.orders()]

    def open(self):
        rows = self.world.sql("SELECT folio, open FROM open_item WHERE open > 0")
        return {folio: str(amount) for folio, amount in rows}

    def waiting(self):
        return {
            row["line"]: row["note"]
            for row in self.world.json("bank", "lines", PORTFOLIO, "--waiting")
        }

    def paid(self):
        """What left the account and stayed out, by the bank's own books."""
        return [
            (each.concept, str(each.amount))
            for each in self.world.bank.payments()
            if not each.returned
        ]

    def receive_file(self, text):
        path = self.world.folder / f"bank-{next(self._files)}.xml"
        path.write_text(text, encoding="utf-8")
        return self.world.run("import", path)

    def reply(self, code, reason="", run=1):
        [(message_id,)] = self.world.sql(
            "SELECT message_id FROM payment_run WHERE number = :n", n=run
        )
        why = f"<StsRsnInf><Rsn><Cd>{reason}</Cd></Rsn></StsRsnInf>" if reason else ""
        result = self.receive_file(
            '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.002.001.03"><CstmrPmtStsRpt>'
            f"<GrpHdr><MsgId>REPLY{next(self._files)}</MsgId></GrpHdr><OrgnlGrpInfAndSts>"
            f"<OrgnlMsgId>{message_id}</OrgnlMsgId><GrpSts>{code}</GrpSts>{why}"
            "</OrgnlGrpInfAndSts></CstmrPmtStsRpt></Document>"
        )
        assert result.status == 0, result.err


def entry(amount, text="PAGO", *, reference="", order="", day="2020-02-17", returned=False):
    return (
        f"<Ntry>{_amount(amount)}{'<RvslInd>true</RvslInd>' * returned}<Sts>BOOK</Sts>"
        f"<BookgDt><Dt>{day}</Dt></BookgDt>"
        f"{f'<AcctSvcrRef>{reference}</AcctSvcrRef>' * bool(reference)}"
        f"<NtryDtls><TxDtls><Refs><EndToEndId>{order or 'NOTPROVIDED'}</EndToEndId></Refs>"
        f"<RmtInf><Ustrd>{text}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>"
    )


def statement(
    name, opening, closing, *entries, day=date(2020, 2, 17), sequence=None, account=TRUST
):
    balances = "".join(
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{_amount(amount)}<Dt><Dt>{day}</Dt></Dt></Bal>"
        for code, amount in (("OPBD", opening), ("CLBD", closing))
    )
    number = f"<ElctrncSeqNb>{sequence}</ElctrncSeqNb>" if sequence else ""
    body = f"<Id>{name}</Id>{number}{_account(account)}{balances}{''.join(entries)}"
    return _document("053", "BkToCstmrStmt", f"<Stmt>{body}</Stmt>")


def notification(name, *entries):
    body = f"<Ntfctn><Id>{name}</Id>{_account(TRUST)}{''.join(entries)}</Ntfctn>"
    return _document("054", "BkToCstmrDbtCdtNtfctn", body)


def _amount(amount):
    side = "DBIT" if Decimal(amount) < 0 else "CRDT"
    return f'<Amt Ccy="MXN">{abs(Decimal(amount))}</Amt><CdtDbtInd>{side}</CdtDbtInd>'


def _account(clabe):
    return f"<Acct><Id><Othr><Id>{clabe}</Id></Othr></Id><Ccy>MXN</Ccy></Acct>"


def _document(kind, root, body):
    namespace = f"urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.02"
    header = "<GrpHdr><MsgId>M</MsgId></GrpHdr>"
    return f'<Document xmlns="{namespace}"><{root}>{header}{body}</{root}></Document>'
