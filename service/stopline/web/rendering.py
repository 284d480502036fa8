"""Renders the Jinja templates. Every value is escaped, so users' text stays text."""

import base64
import hashlib
import re
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from stopline.campaign import wording
from stopline.campaign.record.instants import format_instant
from stopline.stats.wording import counts, percentage
from stopline.web import labels

_HERE = Path(__file__).parent
STATIC = _HERE / "static"

_STYLES = {
    "report_style": (_HERE / "templates/report/style.css").read_text(encoding="utf-8"),
    "picture_style": (_HERE / "templates/plots/dark.css").read_text(encoding="utf-8"),
}
STYLE_SOURCES = " ".join(
    f"'sha256-{base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()}'"
    for style in _STYLES.values()
)
"""The hashes by which a Content-Security-Policy allows these two inline style sheets."""

DOCUMENT_POLICY = f"default-src 'none'; style-src {STYLE_SOURCES}"

# A user's note may contain these control characters, which would make an SVG invalid.
_INVALID_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@pass_context
def _format_to_the_minute(context: Context, when: str | int) -> str:
    """Format a time in the zone of the template's `definition`, or in UTC if there is none."""
    time_zone = context["definition"].time_zone if "definition" in context else None
    return wording.to_the_minute(when if isinstance(when, str) else format_instant(when), time_zone)


_templates = Environment(
    loader=FileSystemLoader(_HERE / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.globals |= {"labels": labels} | {name: Markup(css) for name, css in _STYLES.items()}
_templates.filters |= {
    "amount": wording.amount,
    "count_of": wording.count_of,
    "counts": counts,
    "field_label": labels.field_label,
    "moment": _format_to_the_minute,
    "number": wording.number,
    "percentage": percentage,
    "risk": labels.format_risk,
    "sentence_case": labels.sentence_case,
    "as_sent": labels.format_as_sent,
}


def render(template: str, **values: object) -> str:
    """Render a file of `templates/`, replacing any character that XML does not allow."""
    return _INVALID_IN_XML.sub("\ufffd", _templates.get_template(template).render(values))
