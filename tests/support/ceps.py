"""A CEP, as Banxico gives it."""


def cep(key, payer, payee, amount, concept, day="2020-02-24"):
    fields = ["1", "24022020", "24022020", "120000", "40002", "BANCO", "CAMARA", "40", payer]
    fields += ["NA", "OTRO", "EMPRESA", "40", payee, "ND", concept, "0.00", str(amount), "0001"]
    return (
        f'<SPEI_Tercero FechaOperacion="{day}" claveRastreo="{key}" sello="AA==" '
        f'cadenaCDA="||{"|".join(fields)}||AA==">'
        f'<Beneficiario Cuenta="{payee}" Concepto="{concept}" MontoPago="{amount}"/>'
        f'<Ordenante Cuenta="{payer}"/></SPEI_Tercero>'
    ).encode()
