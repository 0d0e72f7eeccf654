"""What a report says of each offer, bond and outcome, in English and in Spanish."""

REASONS = {
    "dates": ("its COD is outside {}", "su fecha de operación está fuera de {}"),
    "bond": ("the bid bond of {} does not cover it", "la garantía de seriedad de {} no la cubre"),
    "maximum": ("its price is above the maximum of {}", "su precio supera el máximo de {}"),
    "requires_discarded": ("it requires {}, which is discarded", "requiere {}, que fue desechada"),
    "requires_loser": ("it requires {}, which does not win", "requiere {}, que no gana"),
    "excluded": ("{} wins in its exclusive group", "en su grupo excluyente gana {}"),
    "limit": ("too little is left of the limit of {}", "no cabe en lo que queda del límite de {}"),
    "price": ("it would cost at least what it adds", "costaría al menos lo que aporta"),
    "unfinished": ("the solve did not finish", "la optimización no terminó"),
}

SPANISH = {
    "awarded": "Subasta adjudicada",
    "awaiting price cuts": "Selección preliminar: se esperan reducciones de precio",
    "stopped by the time limit": "Sin fallo: se agotó el tiempo antes de probar el óptimo",
    "capacity": "potencia",
    "energy": "energía",
    "cel": "CEL",
    "export": "exportación",
    "interconnection": "interconexión",
    "early capacity": "potencia anticipada",
    "late capacity": "potencia diferida",
    "early cel": "CEL anticipados",
    "late cel": "CEL diferidos",
    "held": "retenida",
    "held until it signs": "retenida hasta la firma",
    "released": "liberada",
    "returned": "devuelta",
    "forfeited": "ejecutada",
}
