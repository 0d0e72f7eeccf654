"""A simulated Mexican bank behind a real SFTP server.

It exists to catch the product's mistakes, so it shares no code with the product, and by default
it pays a repeated order again.

- `bank` is what callers use; `books` holds the accounts; `store` keeps them safe on disk.
- `pain001` and `netcash` read payment files into `orders`, which `execution` checks and pays.
- `pain002` and `camt` write the answers, with the help of `markup`.
- `faults` holds the requests to misbehave.
- `server` accepts SSH connections, and `sftp` is the file system that they see.
- `values` checks amounts, CLABEs and text, and `keys` handles SSH keys.
"""

from camara.sandbox.bank.bank import Bank, Payment
from camara.sandbox.bank.faults import Answer, Cut, Mishap
from camara.sandbox.bank.server import serve
from camara.sandbox.bank.values import BankError

__all__ = ["Answer", "Bank", "BankError", "Cut", "Mishap", "Payment", "serve"]
