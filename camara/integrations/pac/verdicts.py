"""What a PAC's answer means. A code that is not listed here refuses that one CFDI, and no other."""

import re

from camara.core.errors import CamaraError, InputError, SetupError
from camara.core.messages import say
from camara.integrations.http.values import TransientError
from camara.integrations.pac.values import PacRefusedError, TryLaterError
from camara.integrations.xml import parse_xml

ALREADY_STAMPED = "307"
# The SAT has the request to cancel, or had it before.
RECEIVED = ("201", "202", "798")
UUID = re.compile(r"[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}", re.IGNORECASE)

_STAMP = "{*}Complemento/{http://www.sat.gob.mx/TimbreFiscalDigital}TimbreFiscalDigital"
_LEADING_CODE = re.compile(r"\s*([A-Z]*\d{2,6})\b")
# The SAT's rules for a CFDI and a payment complement, but for 999, which is "unclassified".
_BROKEN_RULE = re.compile(r"(CFDI40|CRP20)(?!999)\d{3}")
# Structure, seal or certificate. These bytes can never have been stamped.
_BAD_DOCUMENT = {"301", "302", "303", "305", "306", "308", "403", "705", "712", "738"}
# The PAC could not reach the SAT, could not sign, or has a stamp that it has yet to give.
_PASSING = {ALREADY_STAMPED, "708", "709"}
# Credentials, an issuer not yet enrolled, or an account suspended or out of stamps.
_BAD_ACCOUNT = {"300", "402", "701", "702", "703", "718", "740", "AU2000", "AU2001"}
_LATER = {
    "205": say("the SAT does not know the CFDI yet"),
    "300": say("the SAT did not recognise the issuer, which often passes"),
    "305": say("the SAT did not accept the certificate, which often passes"),
}
_FOLIO_REFUSALS = {
    "203": say("the CFDI has another issuer"),
    "204": say("the CFDI cannot be cancelled"),
    "207": say("the motive or the replacement is not valid"),
    "208": say("the replacement is not valid, or the time to cancel has passed"),
    "209": say("the motive takes no replacement, or the time to cancel has passed"),
    "210": say("the time to cancel has passed"),
    "212": say("the replacement is not related to the CFDI"),
    "799": say("five requests have been made for this CFDI, so cancel it in the SAT's portal"),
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
        raise TransientError(say("the stamped document cannot be read: {!t}", error)) from None
    stamp = root.find(_STAMP)
    if stamp is None or not stamp.get("SelloSAT") or not UUID.fullmatch(stamp.get("UUID", "")):
        raise TransientError(say("the document came back with no stamp"))
    if root.get("Sello") != seal or stamp.get("SelloCFD") != seal:
        raise TransientError(say("the stamp that came back is for another document"))
    return xml


def stamp_failure(code: str, said: str) -> CamaraError | TransientError:
    if code in _BAD_ACCOUNT:
        return SetupError("the account cannot stamp: {}", said)
    if not code or code in _PASSING:
        return TransientError(say("no stamp came back: {!t}", said or "no reason was given"))
    return PacRefusedError(say("the CFDI was refused: {}", said), code)


def was_never_acceptable(code: str) -> bool:
    """Whether the same bytes were refused on any earlier day too."""
    return code in _BAD_DOCUMENT or bool(_BROKEN_RULE.fullmatch(code))


def cancel_failure(code: str, said: str) -> CamaraError | TransientError:
    code = code.removeprefix("CA")
    if code in _LATER:
        return TryLaterError(f"{_LATER[code]} ({code})", code)
    if code in _BAD_ACCOUNT:
        return SetupError("the account cannot cancel: {}", said)
    if code in _FOLIO_REFUSALS:
        return PacRefusedError(say("the SAT refused: {} {!t}", code, _FOLIO_REFUSALS[code]), code)
    if not code or code in _PASSING:
        return TransientError(
            say("the request was not confirmed: {!t}", said or "no reason was given")
        )
    return PacRefusedError(say("the cancellation was refused: {}", said), code)
