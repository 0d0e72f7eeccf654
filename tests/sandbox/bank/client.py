"""The client's side of the tests: payment files written, and the bank's answers read."""

from decimal import Decimal

from lxml import etree

TRUST = "012180001234567899"
RESERVE = "012180000000000015"
SELLER = "002010077777777771"
BUYER = "032180000118359719"


def order(end_to_end_id="E1", amount="100.00", *, payee=SELLER, concept="FUF 1", currency="MXN"):
    return f"""
      <CdtTrfTxInf>
        <PmtId><EndToEndId>{end_to_end_id}</EndToEndId></PmtId>
        <Amt><InstdAmt Ccy="{currency}">{amount}</InstdAmt></Amt>
        <CdtrAgt><FinInstnId>
          <ClrSysMmbId><MmbId>{payee[:3]}</MmbId></ClrSysMmbId>
        </FinInstnId></CdtrAgt>
        <Cdtr><Nm>Eólica del Sur</Nm><Id><OrgId>
          <Othr><Id>ESU160101AB1</Id><SchmeNm><Cd>TXID</Cd></SchmeNm></Othr>
        </OrgId></Id></Cdtr>
        <CdtrAcct><Id><Othr><Id>{payee}</Id></Othr></Id></CdtrAcct>
        <RmtInf><Ustrd>{concept}</Ustrd></RmtInf>
      </CdtTrfTxInf>"""


def batch(*orders, payer=TRUST, batch_id="B1", version="03"):
    day = "2026-03-02" if version == "03" else "<Dt>2026-03-02</Dt>"
    return f"""
    <PmtInf>
      <PmtInfId>{batch_id}</PmtInfId><PmtMtd>TRF</PmtMtd><ReqdExctnDt>{day}</ReqdExctnDt>
      <Dbtr><Nm>Fideicomiso</Nm></Dbtr>
      <DbtrAcct><Id><Othr><Id>{payer}</Id></Othr></Id></DbtrAcct>
      <DbtrAgt><FinInstnId>
        <ClrSysMmbId><MmbId>{payer[:3]}</MmbId></ClrSysMmbId>
      </FinInstnId></DbtrAgt>{"".join(orders)}
    </PmtInf>"""


def message(*batches, message_id="RUN1", version="03"):
    amounts = etree.fromstring(f"<all>{''.join(batches)}</all>").xpath("//InstdAmt/text()")
    return f"""<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.{version}">
  <CstmrCdtTrfInitn>
    <GrpHdr>
      <MsgId>{message_id}</MsgId><CreDtTm>2026-03-02T09:00:00</CreDtTm>
      <NbOfTxs>{len(amounts)}</NbOfTxs><CtrlSum>{sum(map(Decimal, amounts))}</CtrlSum>
      <InitgPty><Nm>Cámara</Nm></InitgPty>
    </GrpHdr>{"".join(batches)}
  </CstmrCdtTrfInitn>
</Document>"""


def payment_file(*orders, message_id="RUN1", version="03"):
    return message(batch(*orders, version=version), message_id=message_id, version=version)


def deposit(bank, amount, concept="APORTACION"):
    payer = {"payer_clabe": BUYER, "payer_name": "Luz & Fuerza", "payer_rfc": "L&F170101XY2"}
    return bank.deposit(TRUST, Decimal(amount), concept, **payer)


def drop(bank, text, name="run.xml"):
    (bank.store.uploads / name).write_text(text, encoding="utf-8")


def submit(bank, text):
    """Has the bank execute a file, and returns its reply."""
    drop(bank, text)
    bank.process()
    return answers(bank, "pain002")[-1]


def answers(bank, kind):
    """The bank's files of one kind, oldest first, without their namespace."""
    roots = [etree.parse(p).getroot() for p in sorted(bank.store.downloads.glob(f"*{kind}*"))]
    for root in roots:
        for element in root.iter():
            element.tag = etree.QName(element).localname
    return roots


def texts(element, path):
    return [found.text for found in element.iterfind(f".//{path}")]
