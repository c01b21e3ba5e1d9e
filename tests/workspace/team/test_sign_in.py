from contextlib import nullcontext

import pytest

from solver.workspace.team.person import Person
from solver.workspace.team.sign_in import GOOGLE, Refused, SignIn, identity_of, with_userinfo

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
        ({"iss": "https://example.okta.com"}, "send `email_verified`, in the ID token or at its userinfo"),
        ({"iss": "https://login.microsoftonline.com/tenant/v2.0"}, "Add `xms_edov`"),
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


@pytest.mark.parametrize("issuer", [GOOGLE, "accounts.google.com"])
def test_a_private_google_account_on_a_work_address_gets_in_only_by_name(issuer):
    claims = {"iss": issuer, "sub": "1", "email": "plan@example.com", "email_verified": True}
    with pytest.raises(Refused, match="private Google account"):
        RULES.admit(claims)
    assert RULES.admit(claims | {"hd": "example.com"}) == Person("plan@example.com")
    assert RULES.admit(claims | {"email": "kiosk@example.org"}) == Person("kiosk@example.org")
    assert identity_of(claims) == (GOOGLE, "1")


@pytest.mark.parametrize(
    ("token", "userinfo", "gets_in"),
    [
        ({}, {}, True),
        ({"email": "Plan@example.com"}, {}, True),
        ({"email": "it@example.com"}, {}, False),
        ({}, {"sub": "2"}, False),
        ({"email_verified": False}, {}, False),
        ({"email_verified": True}, {"email_verified": False}, False),
        ({"xms_edov": True}, {"email_verified": None}, False),
    ],
)
def test_userinfo_proves_only_the_same_address_of_the_same_person(token, userinfo, gets_in):
    given = {"sub": "1", "email": "plan@example.com", "email_verified": True} | userinfo
    with nullcontext() if gets_in else pytest.raises(Refused):
        assert RULES.admit(with_userinfo({"sub": "1", **token}, given)) == Person("plan@example.com")


@pytest.mark.parametrize(
    ("written", "origin"),
    [
        ("HTTPS://Plan.Example.com:443", "https://plan.example.com"),
        ("http://plan.example.com:{port}", "http://plan.example.com"),
        ("http://[::1]:443", "http://[::1]:443"),
        ("https://Bäckerei.example", "https://xn--bckerei-5wa.example"),
    ],
)
def test_the_servers_address_is_written_as_a_browser_does(written, origin):
    rules = SignIn((), (), {"redirect_uri": f"{written}/Plan/oauth2callback"})
    assert (rules.origin(80), rules.redirect_uri(80)) == (origin, f"{origin}/Plan/oauth2callback")
