"""What the parts of a report are called, on its page and on its certificate."""

from typing import Literal

_NAMES = {
    "interest_cover": ("EBITDA / interest", "EBITDA / gastos financieros"),
    "debt_service_cover": (
        "Cash earnings / debt service",
        "Ingresos en efectivo / servicio de deuda",
    ),
    "free_cash_flow_to_debt": ("Free cash flow / debt", "Flujo de caja libre / deuda"),
    "acid_test": ("Acid test", "Prueba del ácido"),
    "debt_to_capital": ("Debt / total capital", "Deuda / capital total"),
    "short_term_debt_share": ("Short-term debt / debt", "Deuda de corto plazo / deuda"),
    "debt_to_fixed_assets": ("Debt / fixed assets", "Deuda / activo fijo"),
    "debt_to_net_worth": ("Debt / tangible net worth", "Deuda / patrimonio neto tangible"),
    "return_on_sales": ("Return on sales (%)", "Rendimiento sobre ventas (%)"),
    "return_on_assets": ("Return on assets (%)", "Retorno sobre activos (%)"),
    "operating_margin": ("Operating margin (%)", "Margen operativo (%)"),
    "return_on_equity": ("Return on equity (%)", "Retorno sobre el capital (%)"),
    "liquidity": ("Liquidity", "Liquidez"),
    "leverage": ("Leverage", "Apalancamiento"),
    "profitability": ("Profitability", "Rentabilidad"),
    "house": ("With the house", "Con la Cámara"),
    "market": ("In the short-term market", "En el mercado de corto plazo"),
    "debt": ("of its debt", "de su deuda"),
    "issuer": ("as an issuer", "como emisor"),
}


def called(name: str, language: Literal["es", "en"] = "es") -> str:
    english, spanish = _NAMES[name]
    return spanish if language == "es" else english
