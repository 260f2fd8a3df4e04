"""What a mail server's refusal means, and what to do about it.

Only a refusal of this very mail is permanent: a login, a name or a certificate can be mended.
"""

import re
import smtplib
import ssl

from lifemon.alerts.addresses import Mail
from lifemon.alerts.message import DeliveryError, quoted_reply

_USE_OAUTH = "set up `[mail.oauth]` in place of `password`"
_ALLOW_SMTP = "Ask your Microsoft 365 administrator to allow Authenticated SMTP for this mailbox"
_SET_EHLO_NAME = "Put this machine's full name, as the server knows it, in `ehlo_name`"
# Replies that are about the settings and not the mail. The first that matches gives the advice.
_ADVICE = (
    (r"\b5\.7\.30\b", f"Microsoft 365 takes no password for this any more: {_USE_OAUTH}"),
    (r"\b5\.7\.139\b.*SmtpClientAuthentication", _ALLOW_SMTP),
    (r"\b5\.7\.139\b.*credentials were incorrect", "Check `user` and `password`"),
    (r"\b5\.7\.139\b", f"{_ALLOW_SMTP}, and {_USE_OAUTH} if you have not"),
    (r"^534 5\.7\.9\b", "For Gmail, make an app password in the account, and put it in `password`"),
    (r"^530 .*STARTTLS", 'Set `security = "starttls"`'),
    (r"^530 ", "It wants a login: give `user` and `password`, or `[mail.oauth]`"),
    (r"\b(HELO|EHLO)\b", _SET_EHLO_NAME),
)
_CHECK_OAUTH = (
    "Ask your administrator whether the application may send from this mailbox (in Microsoft 365: "
    "SMTP.SendAsApp, and a service principal with access to it)"
)


class LoginError(DeliveryError):
    """Too many of these lock the account."""

    def __init__(self, why: str, *, passing: bool = False) -> None:
        super().__init__(why)
        self.passing = passing  # it may be the server's own trouble


def login_refused(code: int, reply: bytes, settings: Mail, *secrets: str) -> LoginError:
    words = _words(code, reply, *secrets)
    why = f"the mail server refused the login with {words}"
    if code < 500:
        return LoginError(why, passing=True)
    usual = _CHECK_OAUTH if settings.oauth else "Check `user` and `password`"
    return LoginError(f"{why}. {_advice(words) or usual}")


def explained(error: OSError, settings: Mail) -> DeliveryError:
    match error:
        case ssl.SSLCertVerificationError():
            return DeliveryError(
                f"the mail server's certificate is not trusted ({error.verify_message}). "
                "Check `host`, or name your company's authority in `ca_file`"
            )
        case smtplib.SMTPNotSupportedError() if "SMTPUTF8" in str(error):
            why = "the mail server takes only plain letters before an address's @. Use an alias"
            return DeliveryError(why, permanent=True)
        case ssl.SSLError() | smtplib.SMTPNotSupportedError():
            return DeliveryError(
                f"the mail server does not work this way ({error}). Check `security` and `port`"
            )
        case smtplib.SMTPRecipientsRefused():
            return _refusal(*next(iter(error.recipients.values())), of_the_mail=True)
        case smtplib.SMTPSenderRefused() | smtplib.SMTPDataError():
            return _refusal(error.smtp_code, error.smtp_error, of_the_mail=True)
        case smtplib.SMTPHeloError():
            words = _words(error.smtp_code, error.smtp_error)
            return DeliveryError(f"the mail server answered {words}. {_SET_EHLO_NAME}")
        case smtplib.SMTPResponseException():
            return _refusal(error.smtp_code, error.smtp_error, of_the_mail=False)
        case _:
            return DeliveryError(f"no answer from the mail server {settings.host} ({error})")


def _refusal(code: int, reply: bytes | str, *, of_the_mail: bool) -> DeliveryError:
    words = _words(code, reply)
    if advice := _advice(words):
        return DeliveryError(f"the mail server answered {words}. {advice}")
    return DeliveryError(f"the mail server answered {words}", permanent=of_the_mail and code >= 500)


def _words(code: int, reply: bytes | str, *secrets: str) -> str:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return quoted_reply(f"{code} {text}", *secrets)


def _advice(words: str) -> str | None:
    return next((advice for sign, advice in _ADVICE if re.search(sign, words, re.IGNORECASE)), None)
