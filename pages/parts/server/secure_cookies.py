"""Keeping cookies off plain HTTP, where the team's address is https. Streamlit does not mark its own."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class SecureCookies:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def amended(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [_marked(*header) for header in message.get("headers", ())]
            await send(message)

        await self._app(scope, receive, amended)


def _marked(name: bytes, value: bytes) -> tuple[bytes, bytes]:
    if name.lower() == b"set-cookie" and b"secure" not in map(bytes.strip, value.lower().split(b";")):
        value += b"; Secure"
    return name, value
