"""Who may read the pages, and who may change things."""

import hmac
import re
import secrets
from dataclasses import dataclass
from urllib.parse import quote, urlencode

from flask import abort, g, redirect, request
from werkzeug.wrappers import Response

from lifemon.config.web import Web
from lifemon.service.browser.editing import Editing
from lifemon.service.sign_in import redeem_ticket
from lifemon.settings import is_loopback

_COOKIE_LIFE = 365 * 86400
_FROM_ANOTHER_SITE = (
    "This did not come from one of lifemon's own pages, or from one that is too old. Nothing was "
    "changed. Open the page again, and repeat it."
)


@dataclass(frozen=True, slots=True)
class Visitor:
    editor: str | None = None  # their name in the ledger
    cookie: str = ""  # empty for someone who has shown no token
    form_key: str = ""  # in each form that they are given. No other site can know it
    is_program: bool = False  # the token came in a header, which no other site can make them send
    was_signed_in: bool = False  # with a cookie that is no longer valid


def visitor() -> Visitor:
    found: Visitor = g.get("visitor") or Visitor()
    return found


class Access:
    def __init__(self, web: Web, editing: Editing | None) -> None:
        self._web, self._editing = web, editing
        # Cookies ignore ports, so each dashboard on a machine needs a name of its own.
        self._cookie = f"lifemon-{web.port}"
        tokens = [(None, web.token), *(web.editors.items() if editing else ())]
        self._tokens = {name: token.get_secret_value() for name, token in tokens if token}
        self.has_editors = any(self._tokens)

    def admit(self) -> Response | None:
        """Refuse the request, let it through (None), or trade a token or ticket for a cookie."""
        # A web page elsewhere can point its own name at this machine, but cannot fake the name.
        host = re.sub(r":[0-9]+$", "", request.headers.get("Host", "")).strip("[]")
        if self._web.token is None and not is_loopback(host):
            abort(403, "Without a token, this dashboard opens only as localhost or 127.0.0.1.")
        known = self._by_header() or self._by_cookie()
        if request.method == "GET" and (new := self._by_address()):
            rest = [p for p in request.args.items(multi=True) if p[0] not in ("token", "ticket")]
            path = quote(request.script_root + request.path)
            # An editor stays one at a reader's link, and their open forms stay valid.
            kept = known if known and new.editor in (None, known.editor) else new
            return self._signed_in(kept, f"{path}?{urlencode(rest)}" if rest else path)
        if known is None and self._web.token:
            abort(401, "This dashboard needs a token. Whoever looks after lifemon has it.")
        g.visitor = known or Visitor(was_signed_in=self._cookie in request.cookies)
        return None

    def require_editor(self) -> None:
        who = visitor()
        if who.editor is None:
            if self.has_editors and not who.cookie:
                abort(401, "Only an editor can do this. Sign in with an editor's token.")
            abort(
                403,
                "You can only read here. To change things, run `lifemon open` on the lab's "
                f"computer{', or sign in with an editor’s token' * self.has_editors}.",
            )
        if who.is_program:
            return
        if request.path.startswith("/api/"):
            abort(401, "Send an editor's token as `Authorization: Bearer THE-TOKEN`.")
        # A link from elsewhere must not fill in a form for someone, either.
        if request.method == "POST" or request.args:
            _refuse_other_sites()
        if request.method == "POST" and not _same(request.form.get("form_key", ""), who.form_key):
            abort(403, _FROM_ANOTHER_SITE)

    def sign_in(self) -> Response:
        if request.method == "GET":
            abort(401, "Sign in with your token. Whoever looks after lifemon has it.")
        _refuse_other_sites()
        who = self._by_token(request.form.get("token", "").strip())
        if who is None:
            abort(401, "That is not one of this lab's tokens. Try again.")
        page = request.form.get("page", "")
        is_ours = re.fullmatch(r"/(?!sign-in)\w[\w/%.+~-]*", page)
        return self._signed_in(who, request.script_root + (page if is_ours else "/"))

    def sign_out(self) -> Response:
        if self._editing:
            self._editing.signed_in.pop(visitor().cookie, None)
        response = redirect(f"{request.script_root}/", 303)
        response.delete_cookie(self._cookie, path=request.script_root or "/")
        return response

    def _by_header(self) -> Visitor | None:
        scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
        who = self._by_token(bearer.strip()) if scheme.lower() == "bearer" else None
        return who and Visitor(who.editor, who.cookie, is_program=True)

    def _by_cookie(self) -> Visitor | None:
        cookie = request.cookies.get(self._cookie, "")
        holders = [_holder(name, token) for name, token in self._tokens.items()]
        if self._editing and (name := self._editing.signed_in.get(cookie)):
            return Visitor(name, cookie, _digest(cookie, "form"))
        return next((who for who in holders if _same(cookie, who.cookie)), None)

    def _by_address(self) -> Visitor | None:
        if self._editing and (ticket := request.args.get("ticket")):
            if name := redeem_ticket(self._editing.config.file.parent, ticket):
                cookie = secrets.token_hex(32)
                self._editing.signed_in[cookie] = name
                return Visitor(name, cookie)
            if known := self._by_cookie():
                return known
            abort(403, "This link has been used, or is too old. Run `lifemon open` again.")
        offered = request.args.get("token", "")
        # A browser sends a pasted `+` as it is, and that reads as a space.
        return self._by_token(offered) or self._by_token(offered.replace(" ", "+"))

    def _by_token(self, offered: str) -> Visitor | None:
        return next((_holder(n, t) for n, t in self._tokens.items() if _same(offered, t)), None)

    def _signed_in(self, who: Visitor, address: str) -> Response:
        response = redirect(address, 303)
        response.set_cookie(
            self._cookie,
            who.cookie,
            _COOKIE_LIFE,
            path=request.script_root or "/",
            httponly=True,
            samesite="Lax",
            secure=request.is_secure,
        )
        return response


def _holder(editor: str | None, token: str) -> Visitor:
    """The cookie is a digest, since the browser shows it to every other server on that machine."""
    return Visitor(editor, _digest(token, "lifemon dashboard"), _digest(token, "form"))


def _refuse_other_sites() -> None:
    """Browsers say this only over HTTPS and on loopback. The form's key serves everywhere."""
    if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
        abort(403, _FROM_ANOTHER_SITE)


def _digest(secret: str, purpose: str) -> str:
    return hmac.new(secret.encode(), purpose.encode(), "sha256").hexdigest()


def _same(offered: str, expected: str) -> bool:
    return hmac.compare_digest(offered.encode(), expected.encode())
