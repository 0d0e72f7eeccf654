"""An issuer whose documents are written out in full, so that a test can break any part."""

from base64 import b64encode
from datetime import datetime
from functools import cache
from unittest.mock import patch

from lxml import etree

from camara.integrations.cfdi import Csd, cadena_original
from camara.sandbox import authority as authorities
from camara.sandbox.pac import SandboxPac

RFC = "Ñ&A010101AB1"
RECEIVER = "CSS160330CP7"
OTHER_UUID = "0A1B2C3D-0000-4000-8000-00000000000F"
AT = datetime.fromisoformat("2020-03-06T10:00:00-06:00")

_HEAD = """<cfdi:Comprobante xmlns:cfdi="http://www.sat.gob.mx/cfd/4" Version="4.0" Folio="F1"
  Fecha="2020-03-05T23:59:59" Exportacion="01" LugarExpedicion="01010" """
_PARTIES = f"""
  <cfdi:Emisor Rfc="Ñ&amp;A010101AB1" Nombre="COMPAÑÍA" RegimenFiscal="601"/>
  <cfdi:Receptor Rfc="{RECEIVER}" Nombre="SUMINISTRADOR" DomicilioFiscalReceptor="06500"
    RegimenFiscalReceptor="601" UsoCFDI="G03"/>"""
_IVA = 'Impuesto="002" TipoFactor="Tasa" TasaOCuota="0.160000"'

INVOICE = f"""{_HEAD} TipoDeComprobante="I" MetodoPago="PPD" FormaPago="99" Moneda="MXN"
  SubTotal="1000.05" Total="1160.06">{_PARTIES}
  <cfdi:Conceptos>
    <cfdi:Concepto ClaveProdServ="83101800" ClaveUnidad="MWH" Descripcion="Energía" ObjetoImp="02"
      Cantidad="1.000000" ValorUnitario="1000.05" Importe="1000.05">
      <cfdi:Impuestos><cfdi:Traslados>
        <cfdi:Traslado Base="1000.05" {_IVA} Importe="160.01"/>
      </cfdi:Traslados></cfdi:Impuestos>
    </cfdi:Concepto>
  </cfdi:Conceptos>
  <cfdi:Impuestos TotalImpuestosTrasladados="160.01"><cfdi:Traslados>
    <cfdi:Traslado Importe="160.01" Base="1000.05" {_IVA}/>
  </cfdi:Traslados></cfdi:Impuestos>
</cfdi:Comprobante>"""

PAYMENT = f"""{_HEAD} TipoDeComprobante="P" Moneda="XXX" SubTotal="0" Total="0">{_PARTIES}
  <cfdi:Conceptos>
    <cfdi:Concepto ClaveProdServ="84111506" ClaveUnidad="ACT" Descripcion="Pago" ObjetoImp="01"
      Cantidad="1" ValorUnitario="0" Importe="0"/>
  </cfdi:Conceptos>
  <cfdi:Complemento><p:Pagos xmlns:p="http://www.sat.gob.mx/Pagos20" Version="2.0">
    <p:Totales MontoTotalPagos="500.00" TotalTrasladosBaseIVA16="431.03"
      TotalTrasladosImpuestoIVA16="68.97"/>
    <p:Pago FechaPago="2020-03-04T12:00:00" FormaDePagoP="03" MonedaP="MXN" TipoCambioP="1"
      Monto="500.00">
      <p:DoctoRelacionado IdDocumento="{OTHER_UUID}" MonedaDR="MXN" EquivalenciaDR="1"
        NumParcialidad="1" ImpSaldoAnt="1160.06" ImpPagado="500.00" ImpSaldoInsoluto="660.06"
        ObjetoImpDR="02">
        <p:ImpuestosDR><p:TrasladosDR>
          <p:TrasladoDR BaseDR="431.03" ImpuestoDR="002" TipoFactorDR="Tasa"
            TasaOCuotaDR="0.160000" ImporteDR="68.97"/>
        </p:TrasladosDR></p:ImpuestosDR>
      </p:DoctoRelacionado>
      <p:ImpuestosP><p:TrasladosP>
        <p:TrasladoP BaseP="431.03" ImpuestoP="002" TipoFactorP="Tasa" TasaOCuotaP="0.160000"
          ImporteP="68.97"/>
      </p:TrasladosP></p:ImpuestosP>
    </p:Pago>
  </p:Pagos></cfdi:Complemento>
</cfdi:Comprobante>"""

_ready_key = cache(authorities.new_key)


def one_key():
    return patch.object(authorities, "new_key", _ready_key)


def uuid_of(xml):
    return etree.fromstring(xml).find(".//{*}TimbreFiscalDigital").get("UUID")


class Issuer:
    def __init__(self, authority, rfc=RFC, **validity):
        self.authority = authority
        with one_key():
            self.csd = Csd.load(*authority.issue(rfc, "COMPAÑÍA", "clave", **validity), "clave")

    def new_pac(self, folder):
        with one_key():
            return SandboxPac(folder, self.authority)

    def seal(self, text=INVOICE, folio="F1"):
        root = etree.fromstring(text)
        root.set("Folio", folio)
        root.set("NoCertificado", self.csd.number)
        root.set("Certificado", b64encode(self.csd.certificate_der))
        cadena = cadena_original(etree.tostring(root))
        root.set("Sello", b64encode(self.csd.sign(cadena)))
        return etree.tostring(root, encoding="UTF-8", xml_declaration=True)
