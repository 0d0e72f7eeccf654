"""Runs the migrations inside the transaction that `camara.db.schema.upgrade` has opened."""

from alembic import context

connection = context.config.attributes["connection"]
# Functions keep this path, so a temporary table cannot stand in for one that they check.
connection.exec_driver_sql(
    "SELECT set_config('search_path', quote_ident(current_schema()) || ', pg_temp', true)"
)
context.configure(connection=connection)
context.run_migrations()
