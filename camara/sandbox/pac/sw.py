"""The PAC as SW Sapien's REST service."""

import hmac
import json
from email import message_from_bytes

from camara.sandbox.pac.pac import SandboxPac
from camara.sandbox.pac.values import RejectedError
from camara.sandbox.pac.wire import Reply, Request

_BAD_TOKEN = "El token no es válido"


def authenticate(pac: SandboxPac, request: Request) -> Reply:
    try:
        credentials = json.loads(request.body)
    except ValueError:
        credentials = None
    if credentials != {"user": pac.username, "password": pac.password}:
        return _error("AU2000 - El usuario o la contraseña son inválidos")
    return _json(200, status="success", data={"token": _token(pac)})


def stamp(pac: SandboxPac, request: Request) -> Reply:
    if not _is_authorized(pac, request):
        return _error(_BAD_TOKEN, status=401)
    try:
        record, repeated = pac.certify(_upload(request), request.fault)
    except RejectedError as error:
        return _error(str(error))
    data = {"uuid": record.uuid.lower(), "cfdi": record.xml}
    if repeated:
        return _error("307. El comprobante contiene un timbre previo.", data=data)
    return _json(200, status="success", data=data)


def cancel(pac: SandboxPac, request: Request) -> Reply:
    if not _is_authorized(pac, request):
        return _error(_BAD_TOKEN, status=401)
    try:
        outcome = pac.cancel(_upload(request), request.fault)
    except RejectedError as error:
        return _error("CACFDI33 - Problemas con el xml.", detail=f"CA{error}")
    data = {"acuse": outcome.receipt, "uuid": {outcome.uuid: outcome.code}}
    return _json(200, status="success", data=data)


def _token(pac: SandboxPac) -> str:
    return hmac.digest(pac.password.encode(), b"token", "sha256").hex()


def _is_authorized(pac: SandboxPac, request: Request) -> bool:
    return request.headers.get("Authorization", "").lower() == f"bearer {_token(pac)}"


def _upload(request: Request) -> bytes:
    head = f"Content-Type: {request.headers.get('Content-Type', '')}\r\n\r\n".encode()
    for part in message_from_bytes(head + request.body).walk():
        content = part.get_payload(decode=True)
        if part.get_param("name", header="content-disposition") == "xml":
            return content if isinstance(content, bytes) else b""
    raise RejectedError("301", "Falta el archivo xml")


def _error(
    message: str, *, detail: str | None = None, data: object = None, status: int = 400
) -> Reply:
    return _json(status, status="error", message=message, messageDetail=detail, data=data)


def _json(status: int, /, **body: object) -> Reply:
    return Reply(status, "application/json; charset=utf-8", json.dumps(body).encode())
