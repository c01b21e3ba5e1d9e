import pytest

from solver.workspace.team.person import Person
from solver.workspace.team.sign_in import Refused, SignIn

RULES = SignIn(("*@example.com", "Kiosk@example.org", "*@*.example.net"), ("IT@example.com",), {})


@pytest.mark.parametrize(
    "proof",
    [{"email_verified": True}, {"email_verified": "true"}, {"xms_edov": True}, {"xms_edov": "1"}],
)
def test_a_verified_address_gets_in_whatever_its_case(proof):
    assert RULES.admit({"email": "Plan@Example.com", **proof}) == Person("plan@example.com")
    assert RULES.admit({"email": "it@example.com", **proof}) == Person("it@example.com", is_admin=True)


@pytest.mark.parametrize(
    ("proof", "hint"),
    [
        ({}, "`email_verified` and `xms_edov` are both missing"),
        ({"email_verified": False}, "`email_verified` is not true"),
        ({"email_verified": "false"}, "`email_verified` is not true"),
        ({"email_verified": None}, "`email_verified` is not true"),
        ({"email_verified": False, "xms_edov": True}, "`email_verified` is not true"),
        ({"email_verified": True, "xms_edov": False}, "`xms_edov` is not true"),
        (
            {"email_verified": True, "email": None, "preferred_username": "a@example.com"},
            "`email` is missing",
        ),
    ],
)
def test_an_address_without_proof_is_refused_and_the_claim_is_named(proof, hint):
    with pytest.raises(Refused) as refusal:
        RULES.admit({"email": "plan@example.com", **proof})
    assert hint in refusal.value.hint


@pytest.mark.parametrize(
    "address",
    [
        "plan@example.com.example.org",
        "plan@notexample.com",
        "plan@exampleXcom",
        "plan@north.example.com",
        "plan@example.org@example.com",
        "plan@example.com\n",
        "\N{KELVIN SIGN}iosk@example.org",
        "plan@example.net",
    ],
)
def test_an_address_that_only_resembles_an_allowed_one_is_refused(address):
    with pytest.raises(Refused):
        RULES.admit({"email": address, "email_verified": True})


def test_single_addresses_and_subdomains_can_be_allowed():
    assert RULES.allows("kiosk@example.org")
    assert RULES.allows("plan@north.example.net")
