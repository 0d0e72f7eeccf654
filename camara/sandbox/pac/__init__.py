"""A simulated PAC on loopback, which speaks Finkok's and SW Sapien's protocols and the SAT's query.

`pac` stamps and cancels, with its state in `store`. It judges signatures in `signatures` and
amounts in `rules` and `payment_rules`, and `timbre` writes the stamp. `server` hands each request
to `finkok`, `sw` or `sat`. None of it uses the adapters' code, so that each checks the other.
"""

from camara.sandbox.pac.pac import SandboxPac
from camara.sandbox.pac.server import serve
from camara.sandbox.pac.values import Fault, RejectedError, Stamp

__all__ = ["Fault", "RejectedError", "SandboxPac", "Stamp", "serve"]
