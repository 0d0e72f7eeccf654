"""Collateral, credit quality, exposure, the safety net, and what changes in a contract's life.

`arithmetic` is pure, and `market` has what differs in the daily market.
Owns `instrument`, `instrument_movement`, `valuation`, `collateral_call`,
`party_default`, `defaulted_item`, `default_event`, `draw`, `draw_part`, `default_loss`,
`suspension` and `market_sale`, besides the tables of `credit` and `life`.
"""
