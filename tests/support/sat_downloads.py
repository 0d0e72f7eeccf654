"""Files as the SAT gives them."""

import io
import zipfile

METADATA_HEADER = (
    "Uuid~RfcEmisor~NombreEmisor~RfcReceptor~NombreReceptor~RfcPac~FechaEmision~"
    "FechaCertificacionSat~Monto~EfectoComprobante~Estatus~FechaCancelacion"
)
LIST_HEADER = (
    "No,RFC,Nombre del Contribuyente,Situación del contribuyente,Publicación página SAT presuntos,"
    "Publicación página SAT definitivos"
)


def metadata(*cfdis, issued="2020-02-20 10:00:00"):
    """Each is a UUID, its two RFCs, its total, its type and its status."""
    rows = (
        f'{uuid}~{issuer}~"UNA" EMPRESA~{receiver}~OTRA\nEMPRESA~SAT970701NN3~'
        f"{issued}~{issued}~{total}~{kind}~{status}~"
        for uuid, issuer, receiver, total, kind, status in cfdis
    )
    return "\r\n".join([METADATA_HEADER, *rows, ""]).encode()


def zipped(content):
    with io.BytesIO() as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("0001.txt", content)
        return file.getvalue()


def listed(*firms, titles=True):
    """Each is an RFC, its status and its day of publication."""
    rows = [
        f'{n},{rfc},"AÑIL, S.A.",{status},{day},' for n, (rfc, status, day) in enumerate(firms, 1)
    ]
    above = [
        "Información actualizada al 31 de enero de 2020,,,,,",
        "Listado completo,,,,,",
    ] * titles
    return "\r\n".join([*above, LIST_HEADER, *rows, ""]).encode("cp1252")
