"""What the PAC does, whichever protocol asks: stamp once, cancel, and say what stands."""

import hmac
import time
from functools import cached_property
from pathlib import Path
from typing import get_args
from uuid import UUID

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import load_der_private_key
from lxml import etree
from lxml.builder import ElementMaker

from camara.core.errors import InputError, NotFoundError
from camara.integrations.cfdi import MAX_CFDI_BYTES, cadena_original
from camara.integrations.cfdi.sat import schema_faults
from camara.integrations.xml import Element, parse_xml
from camara.sandbox.authority import Authority
from camara.sandbox.pac.amounts import require, under
from camara.sandbox.pac.rules import check_rules
from camara.sandbox.pac.signatures import check_request, check_seal, number_of
from camara.sandbox.pac.store import Store
from camara.sandbox.pac.timbre import CFDI, TFD, add_stamp
from camara.sandbox.pac.values import Fault, Outcome, Record, RejectedError, Stamp, State

_CANCEL = "http://cancelacfd.sat.gob.mx"
_MOST_REQUESTS = 5
_CODE_OF_FAULT: dict[Fault | None, str] = {
    "refuse": "204",
    "too early": "205",
    "unknown issuer": "300",
    "unknown certificate": "305",
}
_sat = ElementMaker(namespace=_CANCEL, nsmap={None: _CANCEL})


class SandboxPac:
    def __init__(self, folder: Path, authority: Authority) -> None:
        self.store = Store(folder)
        self._identity = self.store.identity(authority)
        self._authority = x509.load_der_x509_certificate(authority.certificate)
        self.certificate = self._identity.certificate
        self.username = self._identity.username
        self.password = self._identity.password

    def stamp(self, xml: bytes) -> bytes:
        """Stamps with no HTTP and no faults. A repeat gets the first stamp."""
        return self.certify(xml)[0].xml.encode()

    def cancel_directly(self, uuid: str) -> None:
        """Plays an issuer who cancels elsewhere, or a receiver who accepts a pending request."""
        self._set_state(uuid, "cancelled")

    def reject_cancellation(self, uuid: str) -> None:
        """Plays a receiver who refuses a pending request."""
        self._set_state(uuid, "rejected")

    def _set_state(self, uuid: str, state: State) -> None:
        with self.store.locked():
            record = self.store.read(uuid)
            if record is None:
                raise NotFoundError(f"the sandbox PAC has no stamp {uuid}")
            record.state = state
            self.store.write(record)

    def stamps(self) -> list[Stamp]:
        """Every stamp, oldest first."""
        return [
            Stamp(r.uuid, r.issuer, r.folio, r.type, r.state == "cancelled", r.replaced_by)
            for r in self.store.records()
        ]

    def fail_next(self, *faults: Fault) -> None:
        """Each fault spoils one HTTP request: the next, other than a login, that it can apply to.

        A cancellation left `pending` stays so until `cancel_directly` or `reject_cancellation`.
        """
        for fault in faults:
            if fault not in get_args(Fault):
                raise InputError(f"{fault!r} is not a fault: use {', '.join(get_args(Fault))}")
        self.store.add_faults(faults)

    def certify(self, xml: bytes, fault: Fault | None = None) -> tuple[Record, bool]:
        """The stamp, and whether it was made earlier."""
        # The date is judged before a repeat is noticed, which is the harder case for a client.
        require(fault != "expired", "401", "La fecha de generación tiene más de 72 horas")
        require(fault != "refuse", "CFDI40145", "El nombre del receptor no corresponde a su RFC")
        require(fault != "unclassified", "CFDI40999", "Error no clasificado")
        cfdi, cadena = _read(xml)
        check_seal(cfdi, cadena, self._authority)
        check_rules(cfdi)
        uuid = self._uuid_for(cfdi)
        with self.store.locked():
            if earlier := self.store.read(uuid):
                return earlier, True
            number = number_of(x509.load_der_x509_certificate(self.certificate))
            add_stamp(cfdi, uuid, self._key, number)
            record = _record(cfdi, uuid)
            self.store.write(record)
        return record, False

    def earlier_stamp(self, xml: bytes) -> Record:
        record = self.store.read(self._uuid_for(_parsed(xml)))
        if record is None:
            raise RejectedError("603", "El CFDI no contiene un timbre previo")
        return record

    def cancel(self, xml: bytes, fault: Fault | None = None) -> Outcome:
        """Acts on a signed request. One that is not fit to reach the SAT raises."""
        request = _parsed(xml)
        folios = under(request, "Folios/Folio")
        fit = request.tag == f"{{{_CANCEL}}}Cancelacion" and len(folios) == 1
        require(fit, "301", "Se espera una Cancelacion con un solo Folio")
        check_request(request, self._authority)
        uuid, issuer = folios[0].get("UUID", "").upper(), request.get("RfcEmisor", "")
        with self.store.locked():
            record = self.store.read(uuid)
            code = self._take_request(record, issuer, folios[0], fault) if record else "205"
        receipt = _sat.Acuse(
            _sat.Folios(_sat.UUID(uuid), _sat.EstatusUUID(code)),
            Fecha=request.get("Fecha", ""),
            RfcEmisor=issuer,
        )
        state = record.state if record and code in ("201", "202") else None
        return Outcome(uuid, code, state, etree.tostring(receipt, encoding="unicode"))

    def _take_request(
        self, record: Record, issuer: str, folio: Element, fault: Fault | None
    ) -> str:
        record.requests_to_cancel += 1
        code = _CODE_OF_FAULT.get(fault) or self._judge(record, issuer, folio)
        if record.requests_to_cancel > _MOST_REQUESTS:
            code = "799"
        if code == "201":
            # After a rejection, only the receiver's own acceptance cancels.
            waits = fault == "pending" or record.state == "rejected"
            record.state = "pending" if waits else "cancelled"
            record.replaced_by = folio.get("FolioSustitucion", "").upper() or None
        self.store.write(record)
        return code

    def _judge(self, record: Record, issuer: str, folio: Element) -> str:
        if record.issuer != issuer:
            return "203"
        if record.state in ("pending", "cancelled"):
            return "202"
        motive, named = folio.get("Motivo"), folio.get("FolioSustitucion", "")
        if motive != "01":
            return "201" if motive in ("02", "03", "04") and not named else "207"
        new = self.store.read(named)
        stands = new and new.state == "valid" and new.issuer == issuer and new.uuid != record.uuid
        return "201" if stands else "207"

    def _uuid_for(self, cfdi: Element) -> str:
        """A function of the seal, so that one file serves to find a stamp by either."""
        signed = f"{cfdi.get('NoCertificado')}|{cfdi.get('Sello')}".encode()
        digest = hmac.digest(self._identity.key_password.encode(), signed, "sha256")
        return str(UUID(bytes=digest[:16], version=4)).upper()

    @cached_property
    def _key(self) -> rsa.RSAPrivateKey:
        password = self._identity.key_password.encode()
        # The key is our own, and checking its primes is far slower than signing.
        key = load_der_private_key(
            self._identity.key, password, unsafe_skip_rsa_key_validation=True
        )
        assert isinstance(key, rsa.RSAPrivateKey)
        return key


def _parsed(xml: bytes) -> Element:
    try:
        return parse_xml(xml, max_bytes=MAX_CFDI_BYTES)
    except InputError as error:
        raise RejectedError("301", f"XML mal formado: {error}") from None


def _read(xml: bytes) -> tuple[Element, bytes]:
    """The document and its cadena original."""
    cfdi = _parsed(xml)
    is_cfdi = cfdi.tag == f"{{{CFDI}}}Comprobante" and cfdi.get("Version") == "4.0"
    require(is_cfdi, "301", "El documento no es un CFDI 4.0")
    require(cfdi.find(f".//{{{TFD}}}*") is None, "707", "El CFDI ya incluye un timbre")
    faults = schema_faults(cfdi)
    require(not faults, "301", f"El CFDI no cumple el esquema: {'; '.join(faults[:3])}")
    return cfdi, cadena_original(xml)


def _record(cfdi: Element, uuid: str) -> Record:
    return Record(
        uuid=uuid,
        issuer=under(cfdi, "Emisor")[0].get("Rfc", ""),
        receiver=under(cfdi, "Receptor")[0].get("Rfc", ""),
        folio=cfdi.get("Folio", ""),
        type=cfdi.get("TipoDeComprobante", ""),
        total=cfdi.get("Total", ""),
        xml=etree.tostring(cfdi, encoding="UTF-8", xml_declaration=True).decode(),
        stamped_ns=time.time_ns(),
    )
