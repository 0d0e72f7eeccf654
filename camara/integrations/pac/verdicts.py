"""What a PAC's answer means. Only a code known to be final is a refusal: all else leaves doubt."""

import re
from collections.abc import Callable

from camara.core.errors import CamaraError, InputError, SetupError, UnavailableError
from camara.integrations.http.values import TransientError
from camara.integrations.pac.values import Cancellation, PacRefusedError
from camara.integrations.xml import parse_xml

ALREADY_STAMPED = "307"
UUID = re.compile(r"[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}", re.IGNORECASE)

_STAMP = "{*}Complemento/{http://www.sat.gob.mx/TimbreFiscalDigital}TimbreFiscalDigital"
_LEADING_CODE = re.compile(r"\s*([A-Z]*\d{2,6})\b")
# The SAT's rules for a CFDI and a payment complement. Number 999 is "unclassified", which PACs
# also give for troubles of their own.
_BROKEN_RULE = re.compile(r"(CFDI40|CRP20)(?!999)\d{3}")
# Structure, seal, certificate or date.
_BAD_DOCUMENT = {"301", "302", "303", "304", "305", "306", "308", "401", "403", "705", "712", "738"}
# Credentials, an issuer not yet enrolled, or an account suspended or out of stamps.
_BAD_ACCOUNT = {"300", "402", "701", "702", "703", "718", "740", "AU2000", "AU2001"}
# The request itself, its certificate, or its motive.
_BAD_REQUEST = re.compile(r"(CA)?3(0[1-69]|1[0-4])|711|no_cancelable")
_FOLIO_REFUSALS = {
    "203": "the CFDI has another issuer",
    "204": "the CFDI cannot be cancelled",
    "207": "the motive or the replacement is not valid",
    "208": "the replacement is not valid, or the time to cancel has passed",
    "209": "the motive takes no replacement, or the time to cancel has passed",
    "210": "the time to cancel has passed",
    "212": "the replacement is not related to the CFDI",
}


def leading_code(message: str) -> str:
    found = _LEADING_CODE.match(message)
    return found[1] if found else ""


def seal_of(xml: bytes) -> str:
    seal = parse_xml(xml).get("Sello")
    if not seal:
        raise InputError("the CFDI has no Sello: it must be sealed before it is stamped")
    return seal


def our_document(text: str, seal: str) -> bytes:
    """What came back, provided that it is the document that was sent, with a stamp for it."""
    xml = text.encode(errors="replace")
    try:
        root = parse_xml(xml)
    except InputError as error:
        raise TransientError(f"the stamped document cannot be read: {error}") from None
    stamp = root.find(_STAMP)
    if stamp is None or not stamp.get("SelloSAT") or not UUID.fullmatch(stamp.get("UUID", "")):
        raise TransientError("the document came back with no stamp")
    if root.get("Sello") != seal or stamp.get("SelloCFD") != seal:
        raise TransientError("the stamp that came back is for another document")
    return xml


def stamp_failure(code: str, said: str) -> CamaraError | TransientError:
    if code in _BAD_DOCUMENT or _BROKEN_RULE.fullmatch(code):
        return PacRefusedError(f"the CFDI was refused: {said}", code)
    if code in _BAD_ACCOUNT:
        return SetupError(f"the account cannot stamp: {said}")
    return TransientError(f"no stamp came back: {said or 'no reason was given'}")


def cancel_failure(code: str, said: str) -> CamaraError | TransientError:
    if code == "205":
        # This takes minutes or hours to pass, and PACs count the requests for each UUID.
        return UnavailableError("the SAT does not know the UUID yet (205): try again later")
    if code in _BAD_ACCOUNT or code == "799":
        return SetupError(f"the account cannot cancel: {said}")
    if code in _FOLIO_REFUSALS:
        return PacRefusedError(f"the SAT refused: {code} {_FOLIO_REFUSALS[code]}", code)
    if _BAD_REQUEST.fullmatch(code):
        return PacRefusedError(f"the cancellation was refused: {said}", code.removeprefix("CA"))
    return TransientError(f"the cancellation was not confirmed: {said or 'no reason was given'}")


def confirmed(receipt: bytes, is_cancelled: Callable[[], bool]) -> Cancellation:
    """Code 201 says only that the SAT has the request. Asked again, it says 202 once cancelled."""
    try:
        done = is_cancelled()
    except (CamaraError, TransientError):
        # The request stands and its receipt must be kept. A later call will learn the rest.
        done = False
    return Cancellation("cancelled" if done else "pending", receipt)
