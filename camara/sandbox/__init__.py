"""A simulated bank behind its real protocol, generated portfolios, and the demo. Owns no table."""
