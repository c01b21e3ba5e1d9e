"""Who gets in, given what an OpenID Connect provider says about them."""

import re
import string
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from solver.workspace.team.person import Person

ADDRESS = re.compile(r"[^@\s]+@[^@\s]+")
VERIFYING_CLAIMS = ("email_verified", "xms_edov")
"""Microsoft sends no `email_verified`, and any tenant can give an account any `email`. Its `xms_edov` says
that the tenant owns the address's domain."""

# `str.lower` would turn some other letters into plain ones, such as the Kelvin sign into k.
_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)


class Refused(Exception):
    """Says why to the visitor. `hint` is for whoever runs the server."""

    def __init__(self, reason: str, hint: str = "") -> None:
        super().__init__(reason)
        self.hint = hint


@dataclass(frozen=True)
class SignIn:
    allow: tuple[str, ...]  # addresses, in which * stands for anything but @
    admins: tuple[str, ...]
    auth: Mapping[str, Any] = field(repr=False)  # Streamlit's keys, with the secrets
    providers: tuple[str | None, ...] = (None,)  # None is the one that [auth] itself describes

    def origin(self, port: int) -> str:
        """The only address at which Streamlit accepts its sign-in cookie."""
        parts = urlsplit(self.auth["redirect_uri"].replace("{port}", str(port)))
        return f"{parts.scheme}://{parts.netloc}"

    def allows(self, address: str) -> bool:
        patterns = ("[^@]*".join(map(re.escape, lower(entry).split("*"))) for entry in self.allow)
        return any(re.fullmatch(pattern, lower(address)) for pattern in patterns)

    def admit(self, claims: Mapping[str, Any]) -> Person:
        """The claims must be those of a token that has been checked. Raises Refused."""
        address = claims.get("email")
        if not isinstance(address, str) or not ADDRESS.fullmatch(address):
            hint = "The claim `email` is missing. Have the provider add it to the ID token."
            raise Refused("Your account did not give an email address.", hint)
        given = [name for name in VERIFYING_CLAIMS if name in claims]
        if not given:
            hint = (
                "The claims `email_verified` and `xms_edov` are both missing. In Microsoft Entra, add "
                "`xms_edov` to the app registration's optional claims for the ID token."
            )
            raise Refused(f"Your account does not say whether {address} is verified.", hint)
        for name in given:
            if str(claims[name]).lower() not in ("true", "1"):  # some providers send text
                raise Refused(f"{address} has not been verified.", f"The claim `{name}` is not true.")
        if not self.allows(address):
            raise Refused(f"{address} has no access to this server.", "It is not in `allow`.")
        return Person(lower(address), lower(address) in map(lower, self.admins))


def lower(address: str) -> str:
    return address.translate(_LOWER)
