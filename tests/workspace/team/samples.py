"""An invented team, and its sign-in file."""

import json

from solver.workspace.team.person import Person

PLANNER, COLLEAGUE = Person("planner@example.com"), Person("colleague@example.com")
ADMIN = Person("admin@example.com", is_admin=True)
OUTSIDER = "someone@example.org"
AUTH = """
[auth]
redirect_uri = "{app}/oauth2callback"
cookie_secret = "a secret of these tests, and of nothing else"
client_id = "freshroute"
client_secret = "not checked"
server_metadata_url = "{provider}/.well-known/openid-configuration"
"""


def sign_in_text(allow=("*@example.com",), app="http://127.0.0.1:8501", provider="http://127.0.0.1:9"):
    lists = f"allow = {json.dumps(list(allow))}\nadmins = {json.dumps([ADMIN.address])}\n"
    return lists + AUTH.format(app=app, provider=provider)
