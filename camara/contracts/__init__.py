"""Amendments, assignments, novation, disputes and termination.

Each change reaches settlement as versioned inputs.
"""
