"""A contract's life: amendments, assignments, novation, disputes and termination.

Each change reaches settlement as versioned inputs. Owns `contract_change`, `amendment`,
`amendment_vote`, `novation`, `novation_consent`, `opening_balance`, `dispute`, `dispute_step`,
`creditors_notice`, `termination` and `penalty_item`.
"""
