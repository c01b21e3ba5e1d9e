"""Whoever is using the app."""

from dataclasses import dataclass

from solver.inputs.schema.problems import InputError, Problem


@dataclass(frozen=True)
class Person:
    address: str = ""  # in lower case, as their account was first known; empty on a server without sign-in
    is_admin: bool = False


def require_admin(person: Person, action: str) -> None:
    """For whatever makes the server reach an address or a file that a visitor names."""
    if not person.is_admin:
        raise InputError(Problem(f"Only an admin may {action}.", "Ask whoever runs this server."))
