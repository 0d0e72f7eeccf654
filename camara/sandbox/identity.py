"""Who the house is in a sandbox."""

from camara.config.settings import House

HOUSE = House(
    name="CÁMARA DE COMPENSACIÓN DE PRUEBA",
    rfc="CCP150101AA1",
    postal_code="06600",
    address="Domicilio de prueba, Ciudad de México",
    email="tesoreria@camara.example",
)
