"""Who may read the dashboard."""

import hmac
import re
from urllib.parse import quote, urlencode

from flask import abort, redirect, request
from werkzeug.wrappers import Response

from lifemon.config.web import Web
from lifemon.settings import is_loopback

_COOKIE_LIFE = 365 * 86400


def admit(web: Web) -> Response | None:
    """Refuse the request, let it through (None), or trade a token in its address for a cookie."""
    if web.token is None:
        # A web page elsewhere can point its own name at this machine, but cannot fake the name.
        host = re.sub(r":[0-9]+$", "", request.headers.get("Host", "")).strip("[]")
        if not is_loopback(host):
            abort(403, "Without a token, this dashboard opens only as localhost or 127.0.0.1.")
        return None

    token = web.token.get_secret_value()
    # Cookies ignore ports, so each dashboard on a machine needs a name of its own. The value
    # is a digest, since the browser shows it to every other server on that machine too.
    cookie = f"lifemon-{web.port}"
    pass_key = hmac.new(token.encode(), b"lifemon dashboard", "sha256").hexdigest()
    scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and _same(bearer.strip(), token):
        return None
    # A browser sends a pasted `+` as it is, and that reads as a space.
    offered = request.args.get("token", "")
    if _same(offered.replace(" ", "+"), token.replace(" ", "+")):
        rest = urlencode([pair for pair in request.args.items(multi=True) if pair[0] != "token"])
        path = quote(request.script_root + request.path)
        response = redirect(f"{path}?{rest}" if rest else path, 303)
        response.set_cookie(
            cookie,
            pass_key,
            _COOKIE_LIFE,
            path=request.script_root or "/",
            httponly=True,
            samesite="Lax",
            secure=request.is_secure,
        )
        return response
    if not _same(request.cookies.get(cookie, ""), pass_key):
        abort(401, "This dashboard needs its token. Add ?token=THE-TOKEN to the address, once.")
    return None


def _same(offered: str, expected: str) -> bool:
    return hmac.compare_digest(offered.encode(), expected.encode())
