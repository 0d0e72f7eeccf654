"""What migrations are written with."""

from alembic import op


def execute(script: str) -> None:
    """Run SQL as written, with no meaning given to colons or percent signs."""
    op.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})


def append_only(*tables: str) -> None:
    for table in tables:
        execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
