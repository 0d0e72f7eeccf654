"""Tax invoices: every FUF is one CFDI, issued by the house or received from a party."""
