"""Let only the user's own page talk to the server.

Any web site that is open in the same browser can send requests to the loopback address. Three
checks stop it. It does not know the token. Its requests carry its own Origin. And if it points its
own name at this computer (DNS rebinding), they carry its own Host.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    # The page may load nothing from elsewhere, run no script that a cell holds, and be in no frame.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src 'self' data:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",  # so that the browser keeps no copy of the data on disk
}
_REFUSAL = "This page is private. Open the whole address that 'freundlich app' printed."


class Guard:
    """Wraps the application, and refuses every request that is not from its own page."""

    def __init__(self, application: ASGIApp, token: str, port: int) -> None:
        self.application = application
        self.token = token
        suffix = "" if port == 80 else f":{port}"
        self.hosts = {f"127.0.0.1{suffix}", f"localhost{suffix}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] != "http":  # the page uses no WebSocket
            await send({"type": "websocket.close"})
        elif self._allows(scope):
            await self.application(scope, receive, send_with_headers)
        else:
            await PlainTextResponse(_REFUSAL, status_code=403)(scope, receive, send_with_headers)

    def _allows(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host = headers.get("host")
        own_origin = f"http://{host}"
        if host not in self.hosts or headers.get("origin", own_origin) != own_origin:
            return False
        given_token = scope["path"].removeprefix("/").partition("/")[0]
        return secrets.compare_digest(given_token.encode(errors="replace"), self.token.encode())
