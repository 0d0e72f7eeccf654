"""A firm that is no party, and a document to send."""

from camara.sandbox.book import clabe_of

PDF = b"%PDF-1.4 a document"
FIRM = {
    "name": "NUEVA LUZ",
    "market_key": "n001",
    "kind": "SSC",
    "rfc": "NLU150101AA1",
    "tax_regime": "601",
    "postal_code": "06600",
    "email": "tesoreria@example.com",
    "clabe": clabe_of("014", 77),
    "consent": "yes",
}


def documents(*names, field="documents"):
    return [(field, (name, PDF + name.encode())) for name in names or ["carta.pdf"]]
