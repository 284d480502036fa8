"""A real mail server on loopback."""

import asyncio
import email
import email.policy
from typing import NamedTuple

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.server import free_port, wait_until


class Mail(NamedTuple):
    sender: str
    to: list[str]
    raw: bytes
    encrypted: bool

    @property
    def message(self):
        return email.message_from_bytes(self.raw, policy=email.policy.default)


class Mailbox:
    """`options` are aiosmtpd's: `tls_context` offers STARTTLS, and `ssl_context` makes it smtps."""

    def __init__(self, *, port=None, password=None, **options):
        self.port, self.mails, self.logins = port or free_port(), [], []
        self.refusals = {}
        """The reply to RCPT for an address."""
        self.login_reply = None
        """The reply to a wrong password, if not the usual one."""
        self.seconds_to_reply = 0
        """The wait between taking a mail and saying so."""
        self.greetings, self.most_at_once, self._at_once = [], 0, 0
        self._password = password
        self._controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            server_hostname="mail.test",
            ready_timeout=30,
            authenticator=self._log_in,
            auth_require_tls=False,
            auth_required=bool(password),
            **options,
        )

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    def wait_for(self, count):
        wait_until(lambda: len(self.mails) >= count)
        return self.mails

    def _log_in(self, server, session, envelope, mechanism, given):
        self.logins.append((given.login.decode(), given.password.decode()))
        success = given.password.decode() == self._password
        return AuthResult(success=success, handled=False, message=self.login_reply)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        encrypted = server.transport.get_extra_info("ssl_object") is not None
        self.mails.append(Mail(envelope.mail_from, envelope.rcpt_tos, envelope.content, encrypted))
        self.greetings.append(session.host_name)
        self._at_once += 1
        self.most_at_once = max(self.most_at_once, self._at_once)
        await asyncio.sleep(self.seconds_to_reply)
        self._at_once -= 1
        return "250 OK"
