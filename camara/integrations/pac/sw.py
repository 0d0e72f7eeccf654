"""SW Sapien's REST service. Its paths say `cfdi33`, and take every version of the CFDI."""

import re
from dataclasses import dataclass
from datetime import datetime

from camara.core.errors import SetupError
from camara.core.messages import say
from camara.integrations.cfdi import Csd
from camara.integrations.http.values import Answer, Object, TransientError
from camara.integrations.pac import verdicts
from camara.integrations.pac.cancellation import signed_request
from camara.integrations.pac.channel import Channel, unexpected
from camara.integrations.pac.values import Motive, PacRefusedError

_TOKEN = re.compile(r"[!-~]+")


@dataclass(frozen=True, slots=True)
class _Reply:
    data: Object
    message: str
    detail: str
    content: bytes

    @property
    def said(self) -> str:
        return f"{self.message} {self.detail}".strip()


class SwSapien:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._token = ""

    def check_login(self) -> None:
        self._token = self._channel.insist(self._log_in, attempts=1)

    def stamp(self, xml: bytes) -> bytes:
        seal = verdicts.seal_of(xml)
        return self._channel.insist(lambda: self._stamp(xml, seal))

    def cancel(
        self, uuid: str, csd: Csd, motive: Motive, replacement: str | None, at: datetime
    ) -> bytes:
        request = signed_request(uuid, csd, motive, replacement, at)
        return self._channel.insist(lambda: self._cancel(request, uuid), attempts=1)

    def _stamp(self, xml: bytes, seal: str) -> bytes:
        reply = self._upload("/cfdi33/stamp/v4", xml)
        # A repeat is answered as an error, 307, with the earlier result in it.
        if document := reply.data.get("cfdi"):
            return verdicts.our_document(str(document), seal)
        failure = verdicts.stamp_failure(verdicts.leading_code(reply.message), reply.said)
        if isinstance(failure, PacRefusedError):
            failure.maybe_stamped = not verdicts.was_never_acceptable(failure.code)
        raise failure

    def _cancel(self, request: bytes, uuid: str) -> bytes:
        reply = self._upload("/cfdi33/cancel/xml", request)
        # The message is the same for every fault in a request, and the detail has the SAT's code.
        code = verdicts.leading_code(reply.detail) or verdicts.leading_code(reply.message)
        folios = reply.data.get("uuid")
        if isinstance(folios, dict):
            code = next((str(v) for k, v in folios.items() if k.upper() == uuid.upper()), "")
        if code.removeprefix("CA") in verdicts.RECEIVED:
            return str(reply.data.get("acuse") or "").encode(errors="replace") or reply.content
        raise verdicts.cancel_failure(code, reply.said or code)

    def _upload(self, path: str, xml: bytes) -> _Reply:
        def send() -> Answer:
            return self._channel.post(
                path,
                files={"xml": ("xml", xml, "text/xml")},
                headers={"Authorization": f"Bearer {self._token}"},
            )

        # A token lasts two hours. Using it until it is turned away needs no clock.
        if self._token and (answer := send()).status != 401:
            return _read(answer)
        self._token = self._log_in()
        return _read(send())

    def _log_in(self) -> str:
        account = self._channel.account
        credentials = {"user": account.username, "password": account.password}
        reply = _read(self._channel.post("/v2/security/authenticate", json=credentials))
        token = str(reply.data.get("token") or "")
        self._channel.secrets.add(token)
        if _TOKEN.fullmatch(token):
            return token
        if verdicts.leading_code(reply.message).startswith("AU"):
            raise SetupError("the account cannot log in: {}", reply.said)
        raise TransientError(
            say("logging in gave no token: {!t}", reply.said or "no reason was given")
        )


def _read(answer: Answer) -> _Reply:
    body = answer.json() or {}
    data = body.get("data")
    reply = _Reply(
        data if isinstance(data, dict) else {},
        str(body.get("message") or ""),
        str(body.get("messageDetail") or ""),
        answer.content,
    )
    if answer.status not in (200, 400) or "status" not in body:
        raise unexpected(answer, reply.said)
    return reply
