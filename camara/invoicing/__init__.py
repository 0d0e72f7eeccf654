"""Tax invoices: every FUF is one CFDI, issued by the house or received from a party.

Owns `cfdi_issued`, `cfdi_received` with its view `cfdi_accepted`, `cfdi_payment` and `sat_status`.
"""
