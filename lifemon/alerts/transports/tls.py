"""Whose certificates are trusted."""

import ssl

import certifi

from lifemon.errors import InputError


def mail_context(ca_file: str | None) -> ssl.SSLContext:
    """The authorities in `ca_file`, or else the machine's."""
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except OSError:
        raise InputError(f"mail.ca_file: {ca_file} is not a readable PEM certificate.") from None
    # An issuing authority is enough without its root, and may lack fields, as home-made ones do.
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def web_context(ca_file: str | None = None) -> ssl.SSLContext:
    """Also the public ones. A firewall that inspects TLS has its authority among the machine's."""
    context = mail_context(ca_file)
    if ca_file:
        context.load_default_certs()
    context.load_verify_locations(certifi.where())
    return context
