"""Builds the email for an alert.

It is plain text, and the subject is the only header that contains users' text.
"""

from datetime import datetime
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from typing import Any

import orjson

from stopline.alerts.text import one_line, page_link, subject_kind
from stopline.campaign.wording import decision_name
from stopline.store.alerts.deliveries import Delivery

_SEVEN_BIT = SMTP.clone(cte_type="7bit")
# So that a mail client's list still shows the verdict.
_MAX_NAME_LENGTH_IN_SUBJECT = 60


def build_email(
    delivery: Delivery, sender: tuple[str, str], to: list[str], public_url: str | None
) -> bytes:
    """Return the email as bytes. `sender` is the name and the address for the From header.

    Every attempt gives the same bytes, so a mailbox can drop a duplicate by its Message-ID.
    """
    alert, (name, address) = orjson.loads(delivery.payload), sender
    email = EmailMessage(_SEVEN_BIT)
    email["From"] = _mailbox(address, name or "Stopline")
    email["To"] = [_mailbox(each) for each in to]
    # A mail library would decode =?…?= in a name, line breaks included.
    email["Subject"] = _subject(delivery.type, alert["data"]).replace("=?", "=\u200b?")
    email["Date"] = datetime.fromisoformat(alert["timestamp"])
    email["Message-ID"] = f"<{delivery.id}@{address.rpartition('@')[2]}>"
    email["Auto-Submitted"] = "auto-generated"  # RFC 3834: no out-of-office replies
    email.set_content(_body_text(delivery, alert["data"], public_url))
    return email.as_bytes()


def _mailbox(address: str, name: str = "") -> Address:
    user, _, domain = address.rpartition("@")
    return Address(name, user, domain)


def _subject(alert_type: str, data: dict[str, Any]) -> str:
    if not (kind := subject_kind(data)):
        return "A test from Stopline"
    name = one_line(data["name"])
    if len(name) > _MAX_NAME_LENGTH_IN_SUBJECT:
        name = f"{name[:_MAX_NAME_LENGTH_IN_SUBJECT]}…"
    label = name if name == data[kind] else f"{name} ({data[kind]})"
    topic = alert_type.removeprefix("campaign.").replace(".", " ").replace("_", " ")
    return f"{label}: {_verdict(data)} - {topic}"


def _verdict(data: dict[str, Any]) -> str:
    """Return the verdict for the subject, qualified, because many people read only the subject."""
    verdict: str = "undecided" if data["outcome"] == "undecided" else data["decision"]
    if data.get("cusum"):
        verdict = decision_name(data["rule"], data["decision"])
    if any(warning["code"] == "closed_in_doubt" for warning in data["warnings"]):
        return f"{verdict} in doubt"
    return f"provisional {verdict}" if data["provisional"] else verdict


def _body_text(delivery: Delivery, data: dict[str, Any], public_url: str | None) -> str:
    link, note = page_link(data, public_url), data.get("note")
    paragraphs = [
        one_line(data["message"]),
        f"Note: {one_line(note)}" if note else None,
        f"{link.label}: {link.url}" if link else None,
        f"Sent by Stopline's webhook {delivery.webhook}. Its admin can change who gets these.",
    ]
    return "\n\n".join(filter(None, paragraphs))
