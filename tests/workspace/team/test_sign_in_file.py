import pytest

from solver.inputs.schema.problems import InputError
from solver.workspace.team.serving import Serving
from solver.workspace.team.sign_in_file import doubts, read_sign_in
from tests.workspace.team.samples import sign_in_text

GOOD = sign_in_text()
LISTS, AUTH = GOOD.split("\n\n")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "sign-in.toml"


def test_a_good_file_raises_no_doubt_and_keeps_its_secrets_out_of_logs(file):
    file.write_text(GOOD, encoding="utf-8-sig")
    sign_in = read_sign_in(file)
    assert (sign_in.origin(1), sign_in.providers) == ("http://127.0.0.1:8501", (None,))
    assert not list(doubts(sign_in))
    assert "secret" not in repr(sign_in)


def test_providers_can_be_named(file):
    common, own = GOOD.split("client_id")
    file.write_text(f"{common}[auth.google]\nclient_id{own}[auth.microsoft]\nclient_id{own}")
    assert read_sign_in(file).providers == ("google", "microsoft")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "`allow` names nobody"),
        (LISTS, r"no table \[auth\]"),
        (f"{AUTH}{LISTS}", r"`allow` stands below \[auth\]"),
        (GOOD.replace("allow", "alow"), "`alow` is not known"),
        (GOOD.replace('["*@example.com"]', '"*@example.com"'), "not a list"),
        (GOOD.replace("*@example.com", "example.com"), "neither an address nor a pattern"),
        (GOOD.replace("*@example.com", "*@*example.com"), "neither an address nor a pattern"),
        (GOOD.replace("admin@", "*@"), "in `admins` is not an address"),
        (GOOD.replace("/oauth2callback", "/"), "no usable `redirect_uri`"),
        (GOOD.replace("cookie_secret", "cookie"), "no `cookie_secret`"),
        (GOOD.replace('"freshroute"', "7"), "no `client_id`"),
        (GOOD.replace("http://127.0.0.1:9", ""), "`server_metadata_url` .* not a web address"),
        (GOOD.replace('"not checked"', "not checked"), "not valid TOML.*line 8"),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_a_mistake_is_named_with_its_file(file, text, fault):
    file.write_text(text)
    with pytest.raises(InputError, match=fault) as error:
        read_sign_in(file)
    assert file.name in str(error.value)


def test_an_admin_who_cannot_sign_in_is_pointed_out(file):
    file.write_text(sign_in_text(allow=["planner@example.com"]))
    assert ["admin@example.com is not in `allow`" in doubt for doubt in doubts(read_sign_in(file))] == [True]


def test_a_running_server_follows_the_file_and_closes_without_it(file):
    serving = Serving(str(file))
    file.write_text(GOOD)
    assert serving.sign_in().allows("planner@example.com")
    file.write_text(sign_in_text(allow=["admin@example.com"]))
    assert not serving.sign_in().allows("planner@example.com")
    file.unlink()
    with pytest.raises(InputError, match="cannot be read"):
        serving.sign_in()
