"""Reading the file that `app --sign-in` names. Every mistake in it is reported at once."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from solver.inputs.schema.problems import InputError, Problem
from solver.workspace.team.sign_in import ADDRESS, SignIn

Mistake = tuple[str, str]  # what is wrong, and what to do

LISTS = {"allow": 'allow = ["*@example.com"]', "admins": 'admins = ["it@example.com"]'}
PROVIDER_KEYS = ("client_id", "client_secret", "server_metadata_url")
SETTING_TABLES = ("client_kwargs", "logout_params")  # every other table in [auth] is a provider
CALLBACK = "/oauth2callback"
SHORTEST_SECRET, GOOD_SECRET = 8, 32
NEW_SECRET = 'Make one with: python -c "import secrets; print(secrets.token_hex(32))"'
# A star inside a domain, as in *@*example.com, would also let in whoever registers notexample.com.
PATTERN = re.compile(r"[^@\s]+@(\*|(\*\.)?[^@\s*,;]+)")


def read_sign_in(path: Path) -> SignIn:
    content = _parsed(path)
    if mistakes := [*_stray_keys(content), *_list_mistakes(content), *_auth_mistakes(content.get("auth"))]:
        raise InputError([Problem(message, remedy, str(path)) for message, remedy in mistakes])
    allow = tuple("*@*" if entry == "*" else entry for entry in content["allow"])
    return SignIn(
        allow, tuple(content.get("admins", ())), content["auth"], tuple(_providers(content["auth"]))
    )


def doubts(sign_in: SignIn, port: int = 8501) -> Iterator[str]:
    """What works as written, but is probably not meant."""
    for admin in sign_in.admins:
        if not sign_in.allows(admin):
            yield f"The admin {admin} is not in `allow`, and so cannot sign in."
    if not sign_in.admins:
        yield "There are no `admins`, so nobody sees what was stored without sign-in."
    if any(entry.endswith("@*") for entry in sign_in.allow):
        yield "`allow` lets in addresses of any domain for which the provider vouches."
    written = sign_in.auth["redirect_uri"]
    if (sent := sign_in.redirect_uri(port)) != written.replace("{port}", str(port)):
        yield f"Browsers write `redirect_uri` as {sent}, so register it with the provider in that form."
    if len(sign_in.auth["cookie_secret"]) < GOOD_SECRET:
        yield f"`cookie_secret` is short, and whoever guesses it can sign in as anyone. {NEW_SECRET}"


def _parsed(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        mistake = f"It cannot be read: {error.strerror}.", "Give --sign-in the path of a TOML file."
    except UnicodeError:
        mistake = "It is not text in UTF-8.", "Save it as UTF-8."
    except tomllib.TOMLDecodeError as error:
        mistake = f"It is not valid TOML: {error}.", "Mend that place. Text needs quotes around it."
    raise InputError(Problem(*mistake, str(path)))


def _stray_keys(content: Mapping[str, Any]) -> Iterator[Mistake]:
    for key in content.keys() - {*LISTS, "auth"}:
        yield f"`{key}` is not known.", "The file holds `allow`, `admins` and the table [auth]."


def _list_mistakes(content: Mapping[str, Any]) -> Iterator[Mistake]:
    for key, example in LISTS.items():
        entries = content.get(key, [])
        if _holds(content.get("auth"), key):
            yield f"`{key}` stands below [auth], which makes it part of that table.", "Move it to the top."
        elif not isinstance(entries, list) or not all(isinstance(entry, str) for entry in entries):
            yield f"`{key}` is not a list of addresses.", f"Write it like {example}."
        elif key == "allow" and not entries:
            yield "`allow` names nobody.", f"Above [auth], write a line like {example}."
        else:
            yield from _entry_mistakes(key, entries)


def _entry_mistakes(key: str, entries: list[str]) -> Iterator[Mistake]:
    for entry in entries:
        if key == "admins" and ("*" in entry or not ADDRESS.fullmatch(entry)):
            yield f"'{entry}' in `admins` is not an address.", "Name each admin in full."
        elif key == "allow" and entry != "*" and not PATTERN.fullmatch(entry):
            remedy = "Write it like planning@example.com, *@example.com or *@*.example.com."
            yield f"'{entry}' in `allow` is neither an address nor a pattern.", remedy


def _holds(table: object, key: str) -> bool:
    return isinstance(table, dict) and (key in table or any(_holds(inner, key) for inner in table.values()))


def _auth_mistakes(auth: object) -> Iterator[Mistake]:
    if not isinstance(auth, dict):
        yield (
            "There is no table [auth].",
            f"Add it, with redirect_uri, cookie_secret, {', '.join(PROVIDER_KEYS)}.",
        )
        return
    redirect, secret = auth.get("redirect_uri"), auth.get("cookie_secret")
    if not _is_url(redirect) or not str(redirect).endswith(CALLBACK):
        remedy = f'Give the address that planners use, followed by {CALLBACK}: "https://plan.example.com{CALLBACK}".'
        yield "[auth] has no usable `redirect_uri`.", remedy
    if not isinstance(secret, str) or len(secret) < SHORTEST_SECRET:
        yield f"[auth] has no `cookie_secret` of {SHORTEST_SECRET} characters or more.", NEW_SECRET
    exposed = auth.get("expose_tokens", [])
    if any(token not in ("id", "access") for token in (exposed if isinstance(exposed, list) else [exposed])):
        yield "`expose_tokens` in [auth] names an unknown token.", "Remove it: FreshRoute needs none."
    for name, table in _providers(auth).items():
        yield from _provider_mistakes(name, table)


def _providers(auth: Mapping[str, Any]) -> dict[str | None, Mapping[str, Any]]:
    named: dict[str | None, Mapping[str, Any]] = {
        name: table for name, table in auth.items() if isinstance(table, dict) and name not in SETTING_TABLES
    }
    return {None: auth, **named} if not named or auth.keys() & set(PROVIDER_KEYS) else named


def _provider_mistakes(name: str | None, table: Mapping[str, Any]) -> Iterator[Mistake]:
    place = f"[auth.{name}]" if name else "[auth]"
    if name and "_" in name:
        yield f"The name of {place} has an underscore, which Streamlit refuses.", "Use a hyphen."
    for key in PROVIDER_KEYS:
        if not isinstance(table.get(key), str) or not table[key].strip():
            yield f"{place} has no `{key}` in quotes.", "Copy it from your provider."
        elif key == "server_metadata_url" and not _is_url(table[key]):
            remedy = "It starts with https:// and ends with /.well-known/openid-configuration."
            yield f"`{key}` in {place} is not a web address.", remedy
    for key in SETTING_TABLES:
        if not isinstance(table.get(key, {}), dict):
            yield f"`{key}` in {place} is not a table.", f'Write it like {key} = {{ name = "value" }}.'


def _is_url(value: object) -> bool:
    try:
        parts = urlsplit(value.replace("{port}", "1") if isinstance(value, str) else "")
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
