"""The schema's history, for Alembic. A released migration never changes, and none goes down."""
