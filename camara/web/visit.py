"""One request: who makes it, in which language, and the transaction that serves it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import sha256

from camara.access.authenticators import use_code
from camara.access.logins import Login
from camara.access.throttle import throttled
from camara.access.users import Role, User
from camara.app.installation import Installation
from camara.app.use_case import Caller, Machine
from camara.context import Context
from camara.core.errors import CredentialsError, FieldsError, RefusedError
from camara.core.messages import say
from camara.core.translation import Language
from camara.db.database import Tx


@dataclass(frozen=True, slots=True)
class Visit:
    installation: Installation
    login: Login | None
    language: Language
    address: str
    secure: bool
    certificate: str | None
    is_api: bool
    # A visitor who has not logged in has one too, to protect the login form itself.
    cookie: str = field(repr=False)
    _tx: Tx | None = None

    @property
    def user(self) -> User:
        if self.login is None:
            raise CredentialsError("Log in first.")
        return self.login.user

    @property
    def party(self) -> str:
        """A participant's party comes from the login, and never from the request."""
        assert self.user.party
        return self.user.party

    @property
    def context(self) -> Context:
        return self.installation.context(self.login.user.name if self.login else "(public)")

    @property
    def caller(self) -> Caller:
        """Whoever is logged in, calling a use case in this request's transaction."""
        return self.caller_with(None)

    @property
    def visitor(self) -> Caller:
        """For what anyone may do, logged in or not."""
        return Caller(self.installation, Machine.VISITOR, tx=self._tx)

    def caller_with(self, code: str | None) -> Caller:
        return Caller(self.installation, self.user, partial(self._confirm, code), self._tx)

    def use_code(self, code: str) -> None:
        with throttled(self.installation.database, self.user.name, self.address) as tx:
            use_code(tx, self.installation.vault, self.user.name, code)

    def _confirm(self, code: str | None) -> None:
        """Check a token's code, as a token proves no second factor. A browser gave its own."""
        if self.is_api:
            if not code:
                raise FieldsError(
                    {"code": say("To approve with a token, give the authenticator's code.")}
                )
            if not self.user.has_authenticator:
                raise RefusedError("Log in to the portal first, to enrol an authenticator.")
            self.use_code(code)

    @property
    def has_tx(self) -> bool:
        return self._tx is not None

    @property
    def tx(self) -> Tx:
        assert self._tx
        return self._tx

    @property
    def form_token(self) -> str:
        """Another site cannot read the cookie, and so cannot work this out."""
        return sha256(f"form {self.cookie}".encode(errors="replace")).hexdigest()

    @contextmanager
    def reading(self) -> Iterator["Visit"]:
        """An auditor reads on the standby, unless it is as a part of other work."""
        here = self.installation
        audits = self.login and self.login.user.role == Role.AUDITOR and not self.has_tx
        with here.audit_snapshot() if audits else here.database.snapshot() as tx:
            yield replace(self, _tx=tx)

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator["Visit"]:
        with self.installation.database.transaction(keep=keep) as tx:
            yield replace(self, _tx=tx)
