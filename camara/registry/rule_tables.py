"""The rule tables that anything was calculated with, each kept once under its hash."""

from camara.config.rules import Rules
from camara.db.database import Tx


def keep_rules(tx: Tx, rules: Rules) -> str:
    sql = "INSERT INTO rule_table VALUES (:digest, :content) ON CONFLICT DO NOTHING"
    tx.run(sql, digest=rules.digest, content=rules.model_dump_json())
    return rules.digest
