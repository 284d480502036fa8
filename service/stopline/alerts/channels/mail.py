"""Delivers an alert by email, through the mail server in the settings."""

import asyncio
import socket
import ssl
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
)

from stopline.alerts.attempt import AttemptResult
from stopline.alerts.channels.mail_message import build_email
from stopline.alerts.connections import create_tls_context, explain_connection_error
from stopline.alerts.endpoints import recipients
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
_IMPLICIT_TLS_PORT, _SUBMISSION_PORT, _SMTP_PORT = 465, 587, 25


def check_can_mail(settings: Settings) -> tuple[SplitResult, str]:
    """Return the mail server's URL and the From address, or refuse if they are not set."""
    if settings.smtp_url is None or settings.mail_from is None:
        message = "Email needs a mail server. Set STOPLINE_SMTP_URL and STOPLINE_MAIL_FROM."
        raise InvalidInput(message, code="mail_not_configured", field="url")
    return urlsplit(settings.smtp_url.get_secret_value()), settings.mail_from


class MailChannel:
    """Delivers to webhooks with a `mailto:` URL."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        return create_tls_context()

    async def deliver(self, webhook: Webhook, delivery: Delivery) -> AttemptResult:
        """Send one delivery as an email, over a new connection."""
        server, sender = check_can_mail(self._settings)
        name, address = parseaddr(sender)
        address, to = str(parse_email_address(address)), recipients(webhook.url)
        email = build_email(delivery, (name, address), to, self._settings.dashboard_url)
        seconds = self._settings.webhook_timeout
        with closing(self._client(server)) as smtp:
            try:
                async with asyncio.timeout(seconds):
                    await _connect_and_log_in(smtp, server)
                    result = await _send_email(smtp, address, to, email)
            except TimeoutError:
                return AttemptResult(error=f"The mail server did not answer within {seconds:g} s.")
            except InvalidInput as refusal:
                return AttemptResult(error=refusal.message)
            except (SMTPException, OSError) as error:
                return _failed_attempt(error, server.scheme)
            with suppress(SMTPException, OSError):  # a failed QUIT does not change the result
                await smtp.quit(timeout=_QUIT_TIMEOUT_SECONDS)
        return result

    def _client(self, server: SplitResult) -> SMTP:
        implicit_tls = server.scheme == "smtps"
        plain_port = _SUBMISSION_PORT if server.password else _SMTP_PORT
        return SMTP(
            hostname=server.hostname,
            port=server.port or (_IMPLICIT_TLS_PORT if implicit_tls else plain_port),
            use_tls=implicit_tls,
            start_tls=None,  # use STARTTLS if the server offers it
            tls_context=self._tls,
            local_hostname=socket.gethostname(),
        )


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


async def _send_email(smtp: SMTP, sender: str, to: list[str], email: bytes) -> AttemptResult:
    """Send the email, skipping recipients that are refused permanently.

    If one is refused temporarily, nothing is sent. Otherwise the others would get the email again
    at every retry.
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
    reply = await smtp.data(email)
    return AttemptResult(reply.code, warning=" ".join(refusals) or None)


def _failed_attempt(error: Exception, scheme: str) -> AttemptResult:
    """Describe an SMTP or connection error as a failed attempt."""
    if isinstance(error, SMTPAuthenticationError):
        # Its reply is left out, since it may quote what it was sent.
        message = "The mail server refused the user or the password in STOPLINE_SMTP_URL."
        return AttemptResult(error.code, message)
    if isinstance(error, SMTPResponseException) and error.code > 0:
        return AttemptResult(error.code, f"The mail server answered {_quote_reply(error)}")
    known = explain_connection_error(error, "mail server", scheme)
    return AttemptResult(error=known or f"The mail server failed: {_as_sentence(str(error))}")


def _quote_reply(refusal: SMTPResponseException) -> str:
    return f"{refusal.code} {_as_sentence(refusal.message)}"


def _as_sentence(text: str) -> str:
    printable = one_line(text).encode(errors="replace").decode()
    return printable[:_MAX_QUOTED_REPLY_LENGTH].rstrip(".") + "."
