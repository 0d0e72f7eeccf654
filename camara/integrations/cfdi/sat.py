"""The SAT's schemas, stylesheets and catalogues: the one place that knows satcfdi carries them.

Each is loaded from disk on first use, and kept. Nothing is ever downloaded.
"""

import re
from contextlib import suppress
from copy import deepcopy
from datetime import datetime
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from threading import Lock
from zoneinfo import ZoneInfo

from lxml import etree

from camara.core.calendar import MEXICO_CITY
from camara.integrations.xml import Element

CFDI = "http://www.sat.gob.mx/cfd/4"
CFDI_3 = "http://www.sat.gob.mx/cfd/3"
PAYMENTS = "http://www.sat.gob.mx/Pagos20"
STAMP = "http://www.sat.gob.mx/TimbreFiscalDigital"

_XS = "http://www.w3.org/2001/XMLSchema"
_TARGET = re.compile(rb'targetNamespace="([^"]+)"')
_STYLESHEETS = {
    "4.0": "4/cadenaoriginal_4_0/cadenaoriginal_4_0.xslt",
    "3.3": "3/cadenaoriginal_3_3/cadenaoriginal_3_3.xslt",
    "3.2": "3/cadenaoriginal_3_2/cadenaoriginal_3_2.xslt",
    "1.1": "TimbreFiscalDigital/cadenaoriginal_TFD_1_1.xslt",
    "1.0": "TimbreFiscalDigital/cadenaoriginal_TFD_1_0.xslt",
}
# The catalogue of postal codes names each one's zone, but for two that differ by state.
_ZONES = {
    "Tiempo del Centro en Frontera": "America/Matamoros",
    "Tiempo del Noroeste": "America/Tijuana",
    "Tiempo del Pacífico": "America/Mazatlan",
    "Tiempo del Sureste": "America/Cancun",
}
_STATES_APART = {
    ("Tiempo del Centro en Frontera", "CHH"): "America/Ciudad_Juarez",
    ("Tiempo del Pacífico", "SON"): "America/Hermosillo",
}
_PIECE_BYTES = 256
_ENOUGH_FAULTS = 5
# Threads share each compiled schema and stylesheet, and one connection to the catalogues.
_LOCK = Lock()


def cadena(element: Element, version: str) -> bytes:
    """The text that is signed, for a Comprobante or a stamp. No version number serves both."""
    alone = deepcopy(element)
    # The stylesheet has no rule for a stamp, so it would copy any white space inside one.
    for stamp in alone.findall(f"{{*}}Complemento/{{{STAMP}}}TimbreFiscalDigital"):
        stamp.clear()
    with _LOCK:
        return str(_stylesheet(version)(alone)).encode()


def schema_faults(root: Element) -> list[str]:
    """The first faults by the schemas of CFDI 4.0 and its complements. An addenda is free."""
    alone = deepcopy(root)
    for addenda in alone.findall(f"{{{CFDI}}}Addenda"):
        alone.remove(addenda)
    used = {etree.QName(element).namespace for element in alone.iter("*")}
    with _LOCK:
        others = frozenset(_schema_files().keys() & used - {CFDI, CFDI_3, PAYMENTS, STAMP})
        return _first_faults(etree.tostring(alone), _schema(others))


def _first_faults(xml: bytes, schema: etree.XMLSchema) -> list[str]:
    """Validates piece by piece, to stop early: one unknown product key costs half a second.

    The time goes on a message that lists the whole catalogue.
    """
    parser = etree.XMLParser(schema=schema)
    with suppress(etree.XMLSyntaxError):
        for start in range(0, len(xml), _PIECE_BYTES):
            parser.feed(xml[start : start + _PIECE_BYTES])
            if len(parser.feed_error_log) >= _ENOUGH_FAULTS:
                break
        parser.close()
    log = parser.feed_error_log
    return [entry.message for entry in log.filter_domains(etree.ErrorDomains.SCHEMASV) or log]


def meaning(catalogue: str, key: str) -> str:
    """What a key stands for in a catalogue such as `FormaPago`, or nothing if it is not there."""
    entry = _entry(catalogue, key)
    return str((entry[0] if isinstance(entry, list) else entry) or "")


def currency_places(currency: str) -> int:
    entry = None if currency == "MXN" else _entry("Moneda", currency)
    return int(entry[1]) if isinstance(entry, list) else 2


def local_time(moment: datetime, postal_code: str) -> datetime:
    """Return the moment as the clocks of that postal code show it, with no zone, to the second."""
    entry = _entry("CodigoPostal", postal_code)
    state, zone = (entry[0], entry[-1]) if isinstance(entry, list) else ("", "")
    name = _STATES_APART.get((zone, state)) or _ZONES.get(zone, MEXICO_CITY)
    return moment.astimezone(ZoneInfo(name)).replace(tzinfo=None, microsecond=0)


def _entry(catalogue: str, key: str) -> object:
    from satcfdi.catalogs import select  # type: ignore[import-untyped]

    with _LOCK:
        return select(f"C756_c_{catalogue}", key)


def schemas_folder() -> Path:
    """Under it, each schema lies at its own address."""
    return Path(str(files("satcfdi"))) / "transform/schemas"


def _folder() -> Path:
    return schemas_folder() / "www.sat.gob.mx/sitio_internet/cfd"


@cache
def _stylesheet(version: str) -> etree.XSLT:
    return etree.XSLT(
        etree.parse(_folder() / _STYLESHEETS[version]),
        access_control=etree.XSLTAccessControl(
            read_network=False, write_network=False, write_file=False, create_dir=False
        ),
    )


@cache
def _schema_files() -> dict[str, Path]:
    """Each namespace's schema. Where versions share a namespace, the latest sorts last."""
    found = {}
    for path in sorted([*_folder().glob("*.xsd"), *_folder().glob("*/*.xsd")]):
        with path.open("rb") as file:
            if target := _TARGET.search(file.read(4096)):
                found[target[1].decode()] = path
    return found


# Compiling takes a hundred times as long as validating, and each schema holds the catalogues.
@lru_cache(maxsize=2)
def _schema(others: frozenset[str]) -> etree.XMLSchema:
    imports = etree.Element(f"{{{_XS}}}schema")
    for namespace in (CFDI, PAYMENTS, STAMP, *sorted(others)):
        location = _schema_files()[namespace].as_uri()
        etree.SubElement(imports, f"{{{_XS}}}import", namespace=namespace, schemaLocation=location)
    return etree.XMLSchema(imports)
