"""Asking the provider's userinfo address for what an ID token leaves out.

Streamlit keeps only the token's claims, and has no hook between the token and its cookie. So the step of
Authlib that fetches the token is wrapped.
"""

import logging
from typing import Any

from authlib.integrations.starlette_client import StarletteOAuth2App

from solver.workspace.team.sign_in import lacks_proof, with_userinfo


def complete_claims() -> None:
    """For every sign-in of this process from now on."""
    authorize = StarletteOAuth2App.authorize_access_token

    async def completed(client: Any, *arguments: Any, **details: Any) -> Any:
        token = await authorize(client, *arguments, **details)
        if (claims := token.get("userinfo")) and lacks_proof(claims):
            token["userinfo"] = with_userinfo(claims, await _userinfo(client, token))
        return token

    StarletteOAuth2App.authorize_access_token = completed  # type: ignore[method-assign, assignment]


async def _userinfo(client: Any, token: Any) -> dict[str, Any]:
    try:
        if "userinfo_endpoint" in await client.load_server_metadata():
            return dict(await client.userinfo(token=token))
    except Exception as error:  # whatever went wrong, the Sign in page then says what is missing
        logging.getLogger("freshroute").warning("The provider's userinfo address failed: %r", error)
    return {}
