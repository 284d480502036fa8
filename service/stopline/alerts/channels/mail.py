"""Email, handed to the mail server that the settings name."""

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

_PERMANENT = 500
_LONGEST_REPLY = 200
_GOODBYE_SECONDS = 0.5


def check_can_mail(settings: Settings) -> tuple[SplitResult, str]:
    """The mail server's URL and the sender."""
    if settings.smtp_url is None or settings.mail_from is None:
        message = "Email needs a mail server. Set STOPLINE_SMTP_URL and STOPLINE_MAIL_FROM."
        raise InvalidInput(message, code="mail_not_configured", field="url")
    return urlsplit(settings.smtp_url.get_secret_value()), settings.mail_from


class MailChannel:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        return create_tls_context()

    async def deliver(self, webhook: Webhook, delivery: Delivery) -> AttemptResult:
        server, sender = check_can_mail(self._settings)
        name, address = parseaddr(sender)
        address, to = str(parse_email_address(address)), recipients(webhook.url)
        letter = build_email(delivery, (name, address), to, self._settings.dashboard_url)
        seconds = self._settings.webhook_timeout
        with closing(self._client(server)) as smtp:
            try:
                async with asyncio.timeout(seconds):
                    await _open(smtp, server)
                    outcome = await _hand_over(smtp, address, to, letter)
            except TimeoutError:
                return AttemptResult(error=f"The mail server did not answer within {seconds:g} s.")
            except InvalidInput as refusal:
                return AttemptResult(error=refusal.message)
            except (SMTPException, OSError) as error:
                return _failure(error, server.scheme)
            with suppress(SMTPException, OSError):  # the outcome stands, however this ends
                await smtp.quit(timeout=_GOODBYE_SECONDS)
        return outcome

    def _client(self, server: SplitResult) -> SMTP:
        implicit_tls = server.scheme == "smtps"
        return SMTP(
            hostname=server.hostname,
            port=server.port or (465 if implicit_tls else 587 if server.password else 25),
            use_tls=implicit_tls,
            start_tls=None,  # where it is offered
            tls_context=self._tls,
            local_hostname=socket.gethostname(),
        )


async def _open(smtp: SMTP, server: SplitResult) -> None:
    await smtp.connect()
    if server.username and server.password:
        if smtp.get_transport_info("sslcontext") is None:
            raise InvalidInput(
                "The mail server offers no STARTTLS, so the password was not sent. "
                "In STOPLINE_SMTP_URL use smtps://, or a port that offers it.",
                code="starttls_not_offered",
            )
        await smtp.login(unquote(server.username), unquote(server.password))


async def _hand_over(smtp: SMTP, sender: str, to: list[str], letter: bytes) -> AttemptResult:
    """An address that is refused for good is passed over. One refused for now holds the letter.

    Sent to the others meanwhile, it would reach them again at every retry.
    """
    await smtp.mail(sender)
    refusals = []
    for address in to:
        try:
            await smtp.rcpt(address)
        except SMTPRecipientRefused as refusal:
            refusals.append(f"The mail server refused {address}: {_reply(refusal)}")
            if refusal.code < _PERMANENT or len(refusals) == len(to):
                return AttemptResult(refusal.code, " ".join(refusals))
    taken = await smtp.data(letter)
    return AttemptResult(taken.code, remark=" ".join(refusals) or None)


def _failure(error: Exception, scheme: str) -> AttemptResult:
    if isinstance(error, SMTPAuthenticationError):
        # Its reply is left out, since it may quote what it was sent.
        message = "The mail server refused the user or the password in STOPLINE_SMTP_URL."
        return AttemptResult(error.code, message)
    if isinstance(error, SMTPResponseException) and error.code > 0:
        return AttemptResult(error.code, f"The mail server answered {_reply(error)}")
    known = explain_connection_error(error, "mail server", scheme)
    return AttemptResult(error=known or f"The mail server failed: {_sentence(str(error))}")


def _reply(refusal: SMTPResponseException) -> str:
    return f"{refusal.code} {_sentence(refusal.message)}"


def _sentence(text: str) -> str:
    printable = one_line(text).encode(errors="replace").decode()
    return printable[:_LONGEST_REPLY].rstrip(".") + "."
