"""Who may reach the dashboard: the holder of its token, by its own name, from its own page."""

import hmac
import ipaddress
import socket

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler, Middleware

_HEADERS = {
    # Vue compiles its templates with eval; ECharts and the report set styles in place.
    "Content-Security-Policy": (
        "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data:; frame-ancestors 'self'; base-uri 'none'; form-action 'none'"
    ),
    "Cache-Control": "no-cache",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def guard(token: str, host: str) -> Middleware:
    """Refuse every request, WebSockets too, that fails one of the three checks.

    The token is the first part of every path. A cookie would also be sent to other programs that
    listen on this computer.
    """
    names = {host.lower(), "localhost"}
    if not is_loopback(host):
        names |= {socket.gethostname().lower(), f"{socket.gethostname().lower()}.local"}

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        reached = request.get_extra_info("sockname", ("",))[0]
        if _host_name(request) not in {*names, reached}:
            raise web.HTTPForbidden(text="The dashboard does not answer to this host name.")
        own = f"http://{request.host}"
        # Browsers leave Origin out of plain requests for a page's own files, never of a WebSocket.
        if (
            request.headers.get(hdrs.ORIGIN, None if hdrs.UPGRADE in request.headers else own)
            != own
        ):
            raise web.HTTPForbidden(text="Only the dashboard's own page may use it.")
        given = request.path.lstrip("/").partition("/")[0]
        if not hmac.compare_digest(given.encode(errors="replace"), token.encode()):
            raise web.HTTPForbidden(
                text="This address lacks the dashboard's token, which is new at every start. "
                "Open the whole address that `brachia dashboard` printed."
            )
        return await handler(request)

    return check


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def _host_name(request: web.Request) -> str | None:
    try:
        return request.url.host if hdrs.HOST in request.headers else None
    except ValueError:
        return None
