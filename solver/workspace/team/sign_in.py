"""Who gets in, given what an OpenID Connect provider says about them."""

import re
import string
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from solver.workspace.team.person import Person

ADDRESS = re.compile(r"[^@\s]+@[^@\s]+")
VERIFYING_CLAIMS = ("email_verified", "xms_edov")
"""Microsoft sends no `email_verified`, and any tenant can give an account any `email`. Its `xms_edov` says
that the tenant owns the address's domain."""
GOOGLE = "https://accounts.google.com"
GOOGLES_OWN = ("@gmail.com", "@googlemail.com")
ENTRA = re.compile(r"https://(login\.microsoftonline\.\w+|sts\.windows\.net|[\w-]+\.ciamlogin\.com)/")
USUAL_PORTS = {"http": 80, "https": 443}

# `str.lower` would turn some other letters into plain ones, such as the Kelvin sign into k.
_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)


class Refused(Exception):
    """Says why to the visitor. `hint` is for whoever runs the server."""

    def __init__(self, reason: str, hint: str = "") -> None:
        super().__init__(reason)
        self.hint = hint


class Identity(NamedTuple):
    """All that OpenID Connect promises never to give to another person."""

    issuer: str
    subject: str


@dataclass(frozen=True)
class SignIn:
    allow: tuple[str, ...]  # addresses, in which * stands for anything but @
    admins: tuple[str, ...]
    auth: Mapping[str, Any] = field(repr=False)  # Streamlit's keys, with the secrets
    providers: tuple[str | None, ...] = (None,)  # None is the one that [auth] itself describes

    def redirect_uri(self, port: int) -> str:
        return as_a_browser_writes(self.auth["redirect_uri"].replace("{port}", str(port)))

    def origin(self, port: int) -> str:
        """The only address at which Streamlit accepts its sign-in cookie."""
        parts = urlsplit(self.redirect_uri(port))
        return f"{parts.scheme}://{parts.netloc}"

    def allows(self, address: str) -> bool:
        patterns = ("[^@]*".join(map(re.escape, lower(entry).split("*"))) for entry in self.allow)
        return any(re.fullmatch(pattern, lower(address)) for pattern in patterns)

    def admit(self, claims: Mapping[str, Any]) -> Person:
        """The claims must be those of a token that has been checked. Raises Refused."""
        address = claims.get("email")
        if not isinstance(address, str) or not ADDRESS.fullmatch(address):
            hint = "The claim `email` is missing. Have the provider send it, for the scope `email`."
            raise Refused("Your account did not give an email address.", hint)
        given = [name for name in VERIFYING_CLAIMS if name in claims]
        if not given:
            hint = "The claims `email_verified` and `xms_edov` are both missing. " + (
                "Add `xms_edov` to the app registration's optional claims for the ID token."
                if ENTRA.match(_issuer(claims))
                else "Have the provider send `email_verified`, in the ID token or at its userinfo address."
            )
            raise Refused(f"Your account does not say whether {address} is verified.", hint)
        for name in given:
            if not _is_true(claims[name]):
                raise Refused(f"{address} has not been verified.", f"The claim `{name}` is not true.")
        if not self.allows(address):
            raise Refused(f"{address} has no access to this server.", "It is not in `allow`.")
        if _is_private_at_google(claims) and lower(address) not in map(lower, self.allow):
            hint = (
                "The claim `hd` is missing. To let in such an account, name its address in full in `allow`."
            )
            raise Refused(f"{address} is a private Google account, and not one from work.", hint)
        return Person(lower(address), lower(address) in map(lower, self.admins))


def identity_of(claims: Mapping[str, Any]) -> Identity:
    if not claims.get("iss") or claims.get("sub") in (None, ""):
        raise Refused("Your account did not say who you are.", "The claim `iss` or `sub` is missing.")
    return Identity(_issuer(claims), str(claims["sub"]))


def lacks_proof(claims: Mapping[str, Any]) -> bool:
    return not claims.get("email") or not any(name in claims for name in VERIFYING_CLAIMS)


def with_userinfo(claims: Mapping[str, Any], userinfo: Mapping[str, Any]) -> dict[str, Any]:
    """Its proof counts only for the same person and the same address, and overrules no claim."""
    address = str(claims.get("email") or userinfo.get("email"))
    is_same = userinfo.get("sub") == claims.get("sub") and lower(str(userinfo.get("email"))) == lower(address)
    if not is_same or not userinfo.get("email") or userinfo.get("email_verified") is None:
        return dict(claims)
    if not claims.get("email") and not _is_true(userinfo["email_verified"]):
        return {**claims, "email": address, "email_verified": False}
    return {"email_verified": userinfo["email_verified"], **claims, "email": address}


def as_a_browser_writes(address: str) -> str:
    """Streamlit compares it letter by letter with what the browser says, or starts the sign-in again."""
    parts = urlsplit(address)
    host = parts.hostname or ""
    with suppress(UnicodeError):
        host = f"[{host}]" if ":" in host else host.encode("idna").decode()
    port = "" if parts.port in (None, USUAL_PORTS.get(parts.scheme)) else f":{parts.port}"
    return parts._replace(netloc=host + port).geturl()


def lower(address: str) -> str:
    return address.translate(_LOWER)


def _is_true(claim: object) -> bool:
    return str(claim).lower() in ("true", "1")  # some providers send text


def _issuer(claims: Mapping[str, Any]) -> str:
    """Google writes its own in two ways."""
    issuer = str(claims.get("iss", ""))
    return GOOGLE if f"https://{issuer}" == GOOGLE else issuer


def _is_private_at_google(claims: Mapping[str, Any]) -> bool:
    """Anyone can open one on a work address, and it stays verified after they have left."""
    is_googles = lower(claims["email"]).endswith(GOOGLES_OWN)
    return _issuer(claims) == GOOGLE and not claims.get("hd") and not is_googles
