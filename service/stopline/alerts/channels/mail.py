"""Delivers an alert by email, through the mail server in the settings."""

import asyncio
import re
import ssl
import time
from contextlib import closing, suppress
from email.utils import parseaddr
from functools import cached_property
from urllib.parse import SplitResult, unquote, urlsplit

from aiosmtplib import (
    SMTP,
    SMTPAuthenticationError,
    SMTPException,
    SMTPRecipientRefused,
    SMTPResponseException,
    SMTPTimeoutError,
)

from stopline.alerts.attempt import AttemptResult
from stopline.alerts.channels.mail_message import build_email
from stopline.alerts.connections import create_tls_context, explain_connection_error
from stopline.alerts.endpoints import recipients
from stopline.alerts.outbox import TEST_TYPE
from stopline.alerts.text import one_line
from stopline.email_addresses import parse_email_address
from stopline.errors import InvalidInput
from stopline.settings import Settings
from stopline.store.alerts.deliveries import Delivery
from stopline.store.alerts.webhooks import Webhook

# In SMTP, 4xx is a temporary failure and 5xx a permanent one.
_FIRST_PERMANENT_CODE = 500
# The server's reply is stored with the delivery and shown on a page.
_MAX_QUOTED_REPLY_LENGTH = 200
# The result is already known at QUIT, so a slow reply is not worth waiting for.
_QUIT_TIMEOUT_SECONDS = 0.5
# The wait for each step before the message itself. Giving up there sends no copy.
_COMMAND_TIMEOUT_SECONDS = 60
# Providers lock an account after repeated failed logins.
_PAUSE_AFTER_REFUSED_LOGIN_SECONDS = 300
_ENHANCED_CODE = re.compile(r"\b[45]\.\d{1,3}\.\d{1,3}\b")  # RFC 3463
# Microsoft 365 gives these when the account or the tenant takes no password over SMTP.
_PASSWORD_LOGIN_DISABLED = ("5.7.30", "5.7.139")
_STRONGER_LOGIN_NEEDED = 534
_FULL_DOMAIN_NAME = re.compile(r"([a-z\d-]+\.)+[a-z][a-z\d-]*", re.ASCII | re.IGNORECASE)
_IMPLICIT_TLS_PORT, _SUBMISSION_PORT, _SMTP_PORT = 465, 587, 25


def check_can_mail(settings: Settings) -> tuple[SplitResult, str]:
    """Return the mail server's URL and the From address, or refuse if they are not set."""
    if settings.smtp_url is None or settings.mail_from is None:
        message = "Email needs a mail server. Set STOPLINE_SMTP_URL and STOPLINE_MAIL_FROM."
        raise InvalidInput(message, code="mail_not_configured", field="url")
    return urlsplit(settings.smtp_url.get_secret_value()), settings.mail_from


class MailChannel:
    """Delivers to webhooks with a `mailto:` URL, over one connection at a time."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        # Providers limit the connections of one account: Microsoft 365 allows three.
        self._one_at_a_time = asyncio.Lock()
        self._refused_login: AttemptResult | None = None
        self._next_login_at = 0.0

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        tls = create_tls_context()
        if self._settings.smtp_tls == "unverified":
            tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
        return tls

    async def deliver(self, webhook: Webhook, delivery: Delivery) -> AttemptResult:
        """Send one delivery as an email.

        For a while after a refused login, return that refusal without connecting. A test alert
        always connects, so that an admin can check a correction at once.
        """
        server, sender = check_can_mail(self._settings)
        name, address = parseaddr(sender)
        address, to = str(parse_email_address(address)), recipients(webhook.url)
        email = build_email(delivery, (name, address), to, self._settings.dashboard_url)
        async with self._one_at_a_time:
            is_paused = time.monotonic() < self._next_login_at and delivery.type != TEST_TYPE
            if self._refused_login and is_paused:
                return self._refused_login
            self._refused_login = None
            return await self._send(server, address, to, email)

    async def _send(
        self, server: SplitResult, sender: str, to: list[str], email: bytes
    ) -> AttemptResult:
        """Connect, log in and send the email. Any error is returned in the result."""
        seconds = min(_COMMAND_TIMEOUT_SECONDS, self._settings.mail_timeout)
        with closing(self._client(server, sender, seconds)) as smtp:
            try:
                await _connect_and_log_in(smtp, server)
                refusals = await _name_recipients(smtp, sender, to)
                if refusals.error:
                    return refusals
                seconds = self._settings.mail_timeout
                reply = await smtp.data(email, timeout=seconds)
            except SMTPTimeoutError:
                return AttemptResult(error=f"The mail server did not answer within {seconds:g} s.")
            except SMTPAuthenticationError as error:
                self._refused_login = AttemptResult(error.code, _explain_refused_login(error))
                self._next_login_at = time.monotonic() + _PAUSE_AFTER_REFUSED_LOGIN_SECONDS
                return self._refused_login
            except InvalidInput as refusal:
                return AttemptResult(error=refusal.message)
            except (SMTPException, OSError) as error:
                return _failed_attempt(error, server)
            with suppress(SMTPException, OSError):  # a failed QUIT does not change the result
                await smtp.quit(timeout=_QUIT_TIMEOUT_SECONDS)
        return AttemptResult(reply.code, warning=refusals.warning)

    def _client(self, server: SplitResult, sender: str, seconds: float) -> SMTP:
        implicit_tls = server.scheme == "smtps"
        plain_port = _SUBMISSION_PORT if server.password else _SMTP_PORT
        return SMTP(
            hostname=server.hostname,
            port=server.port or (_IMPLICIT_TLS_PORT if implicit_tls else plain_port),
            use_tls=implicit_tls,
            # None means: use STARTTLS if the server offers it.
            start_tls=False if self._settings.smtp_tls == "none" else None,
            tls_context=self._tls,
            local_hostname=_name_for_ehlo(self._settings.public_url, sender),
            timeout=seconds,
        )


def _name_for_ehlo(public_url: str | None, sender: str) -> str:
    """Return a full domain name or an address literal, as RFC 5321, 4.1.1.1 requires.

    The computer's own name often is neither, and strict servers refuse it.
    """
    names = (urlsplit(public_url or "").hostname or "", sender.rpartition("@")[2])
    return next((name for name in names if _FULL_DOMAIN_NAME.fullmatch(name)), "[127.0.0.1]")


async def _connect_and_log_in(smtp: SMTP, server: SplitResult) -> None:
    """Connect, and log in if the URL has a password. A password is never sent without TLS."""
    await smtp.connect()
    if server.username and server.password:
        if smtp.get_transport_info("sslcontext") is None:
            raise InvalidInput(
                "The mail server offers no STARTTLS, so the password was not sent. "
                "In STOPLINE_SMTP_URL use smtps://, or a port that offers it.",
                code="starttls_not_offered",
            )
        await smtp.login(unquote(server.username), unquote(server.password))


async def _name_recipients(smtp: SMTP, sender: str, to: list[str]) -> AttemptResult:
    """Name the sender and the recipients. The result has an error if nothing should be sent.

    A recipient that is refused permanently is skipped, with a warning. One that is refused
    temporarily is an error: otherwise the others would get the email again at every retry.
    """
    await smtp.mail(sender)
    refusals = []
    for address in to:
        try:
            await smtp.rcpt(address)
        except SMTPRecipientRefused as refusal:
            refusals.append(f"The mail server refused {address}: {_quote_reply(refusal)}")
            if refusal.code < _FIRST_PERMANENT_CODE or len(refusals) == len(to):
                return AttemptResult(refusal.code, " ".join(refusals))
    return AttemptResult(warning=" ".join(refusals) or None)


def _explain_refused_login(error: SMTPAuthenticationError) -> str:
    """Give the reply's codes and what to do. Its text is left out: it may quote the password."""
    enhanced = _ENHANCED_CODE.search(error.message)
    codes = f"{error.code} {enhanced[0]}" if enhanced else str(error.code)
    if error.code < _FIRST_PERMANENT_CODE:
        advice = "It reports a temporary problem of its own."
    elif enhanced and enhanced[0] in _PASSWORD_LOGIN_DISABLED:
        advice = (
            "Password logins may be turned off for this account. If the password is right, "
            "ask the mail admin for a relay that needs none."
        )
    elif error.code == _STRONGER_LOGIN_NEEDED:
        advice = "It wants another kind of login. Use an app password, or a relay that needs none."
    else:
        advice = "Check the user and the password in STOPLINE_SMTP_URL."
    return f"The mail server refused the login ({codes}). {advice}"


def _failed_attempt(error: Exception, server: SplitResult) -> AttemptResult:
    """Describe an SMTP or connection error as a failed attempt."""
    if isinstance(error, SMTPResponseException) and error.code > 0:
        return AttemptResult(error.code, f"The mail server answered {_quote_reply(error)}")
    message = explain_connection_error(error, "mail server", server.scheme)
    if isinstance(error, ssl.SSLCertVerificationError) and not server.password:
        message = f"{message} For a relay on your own network, set STOPLINE_SMTP_TLS=unverified."
    return AttemptResult(error=message or f"The mail server failed: {_as_sentence(str(error))}")


def _quote_reply(refusal: SMTPResponseException) -> str:
    return f"{refusal.code} {_as_sentence(refusal.message)}"


def _as_sentence(text: str) -> str:
    printable = one_line(text).encode(errors="replace").decode()
    return printable[:_MAX_QUOTED_REPLY_LENGTH].rstrip(".") + "."
