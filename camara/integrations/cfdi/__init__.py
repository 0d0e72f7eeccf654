"""CFDI 4.0, Mexico's electronic invoice: values to sealed bytes, and anyone's bytes to values.

`invoices` and `complements` build what the house issues, and `sealing` seals it with a `csd`.
`document` opens any CFDI, for `reading` to turn into `values`, `checks` to judge (with `seals`,
`certificates` and `arithmetic`) and `printing` to lay on paper. `tolerance` holds the SAT's limits
on rounding, and `sat` its schemas, stylesheets and catalogues. Stamping is a PAC's work.
"""

from camara.integrations.cfdi.checks import check_cfdi
from camara.integrations.cfdi.complements import seal_complement
from camara.integrations.cfdi.csd import Csd
from camara.integrations.cfdi.document import MAX_CFDI_BYTES, is_cfdi
from camara.integrations.cfdi.invoices import seal_invoice
from camara.integrations.cfdi.reading import read_cfdi
from camara.integrations.cfdi.sat import local_time
from camara.integrations.cfdi.seals import cadena_original
from camara.integrations.cfdi.values import (
    Cfdi,
    CfdiConcept,
    CfdiPaid,
    CfdiPayment,
    Check,
    Complement,
    Concept,
    Invoice,
    PaidDocument,
    Supplement,
    Tax,
    Taxpayer,
)

__all__ = [
    "MAX_CFDI_BYTES",
    "Cfdi",
    "CfdiConcept",
    "CfdiPaid",
    "CfdiPayment",
    "Check",
    "Complement",
    "Concept",
    "Csd",
    "Invoice",
    "PaidDocument",
    "Tax",
    "Taxpayer",
    "cadena_original",
    "cfdi_pdf",
    "check_cfdi",
    "is_cfdi",
    "local_time",
    "read_cfdi",
    "seal_complement",
    "seal_invoice",
]


def cfdi_pdf(xml: bytes, mark: str = "", supplement: Supplement | None = None) -> bytes:
    """The printed form of any CFDI, in Spanish. The same XML always gives the same bytes."""
    # reportlab is slow to import, and most commands print nothing.
    from camara.integrations.cfdi.printing import printed

    return printed(xml, mark, supplement or Supplement())
