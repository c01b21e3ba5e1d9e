"""An OpenID Connect provider on loopback, with the code flow and signing out.

It does not use Authlib, so the app is tested on whichever release of it users get. Ready-made providers are
built on Authlib's server side, and break when that changes.
"""

import json
import secrets
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey


class Provider(ThreadingHTTPServer):
    def __init__(self, accounts):
        super().__init__(("127.0.0.1", 0), Visit)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.accounts, self.grants, self.userinfo = accounts, {}, {}
        self.key = RSAKey.generate_key(2048, auto_kid=True)

    def description(self):
        return {
            "issuer": self.address,
            "authorization_endpoint": f"{self.address}/oauth2/authorize",
            "token_endpoint": f"{self.address}/oauth2/token",
            "end_session_endpoint": f"{self.address}/oauth2/end_session",
            "userinfo_endpoint": f"{self.address}/oauth2/userinfo",
            "jwks_uri": f"{self.address}/jwks",
            "response_types_supported": ["code"],
            "subject_types_supported": ["public"],
            "id_token_signing_alg_values_supported": ["RS256"],
        }

    def tokens(self, grant):
        """As with a real provider, an app that does not ask for the address is not told it."""
        now = int(time.time())
        claims = {"iss": self.address, "aud": grant["client_id"], "iat": now, "exp": now + 3600}
        claims |= {"sub": grant["sub"], "nonce": grant["nonce"]}
        if "email" in grant["scope"].split():
            claims |= self.accounts[grant["sub"]]
        access = secrets.token_urlsafe()
        self.userinfo[f"Bearer {access}"] = {"sub": grant["sub"], **claims.pop("userinfo", {})}
        return {
            "token_type": "Bearer",
            "access_token": access,
            "expires_in": 3600,
            "id_token": jwt.encode({"alg": "RS256", "kid": self.key.kid}, claims, self.key),
        }


class Visit(BaseHTTPRequestHandler):
    def do_GET(self):
        match urlsplit(self.path).path:
            case "/.well-known/openid-configuration":
                self.send_json(self.server.description())
            case "/oauth2/userinfo":
                self.send_json(self.server.userinfo[self.headers["Authorization"]])
            case "/jwks":
                self.send_json({"keys": [self.server.key.as_dict(private=False)]})
            case "/oauth2/authorize":
                self.send_form('<input name="sub"><button>Authorize</button>')
            case "/oauth2/end_session":
                self.send_form("<button>End session</button>")
            case _:
                self.send_error(404)

    def do_POST(self):
        address, body = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        asked = dict(parse_qsl(address.query) + parse_qsl(body.decode()))
        match address.path:
            case "/oauth2/authorize":
                self.server.grants[code := secrets.token_urlsafe()] = asked
                self.send_to(f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}")
            case "/oauth2/token":
                grant = self.server.grants.pop(asked["code"], None)
                if grant and grant["redirect_uri"] == asked["redirect_uri"]:
                    self.send_json(self.server.tokens(grant))
                else:
                    self.send_json({"error": "invalid_grant"}, 400)
            case "/oauth2/end_session":
                self.send_to(asked["post_logout_redirect_uri"])
            case _:
                self.send_error(404)

    def send_json(self, content, status=200):
        self.send(status, {"Content-Type": "application/json"}, json.dumps(content))

    def send_form(self, fields):
        self.send(200, {"Content-Type": "text/html"}, f'<form method="post">{fields}</form>')

    def send_to(self, address):
        self.send(303, {"Location": address})

    def send(self, status, headers, text=""):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        """Requests are not worth a line each."""


@contextmanager
def provider(accounts):
    """`accounts` gives the claims for each name that can be typed in. Yields the provider's address.

    Those under the key `userinfo` are given only at that address.
    """
    with Provider(accounts) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.address
        finally:
            server.shutdown()
