"""Renders the dashboard's one HTML page. Its scripts fetch the data, with the user's token."""

import base64
import hashlib
from functools import cache
from typing import Any, Literal, NamedTuple, get_args

from jinja2.utils import htmlsafe_json_dumps

from stopline.campaign.record.details import Details
from stopline.campaign.verdict.alert_types import AlertType
from stopline.importing import LAYOUTS, MAX_FILE_BYTES, ROLES, ImportOptions
from stopline.stats import STANDARD_PLANS
from stopline.stats.acceleration import MODELS
from stopline.store.alerts.webhooks import Format
from stopline.web import labels
from stopline.web.rendering import STATIC, STYLE_SOURCES, render
from stopline.web.report.document import REQUIRED_DETAILS

Script = Literal["app.js", "report/page.js"]

_LIBRARIES = {
    "htm": "htm/htm.module.js",
    "preact": "preact/preact.module.js",
    "preact/hooks": "preact/hooks.module.js",
}
_STYLE_SHEETS = (
    "shared/*.css",
    "list/*.css",
    "new/*.css",
    "campaign/*.css",
    "qualifications/*.css",
)


class Page(NamedTuple):
    """An HTML page and its Content-Security-Policy."""

    html: str
    policy: str


@cache
def render_dashboard_page(root: str, script: Script) -> Page:
    """Render the page that loads `script`.

    `root` is the sub-path under which a proxy serves Stopline, or empty.
    """
    imports = {name: f"{root}/static/vendor/{file}" for name, file in _LIBRARIES.items()}
    import_map = htmlsafe_json_dumps({"imports": imports})
    digest = base64.b64encode(hashlib.sha256(import_map.encode()).digest()).decode()
    sheets = [file for pattern in _STYLE_SHEETS for file in sorted(STATIC.glob(pattern))]
    html = render(
        "page.html",
        root=root,
        script=script,
        sheets=[sheet.relative_to(STATIC).as_posix() for sheet in sheets],
        import_map=import_map,
        catalogue=_catalogue(),
    )
    # The report and the pictures are shown inside the page, so their style sheets are allowed.
    policy = (
        f"default-src 'none'; script-src 'self' 'sha256-{digest}'; "
        f"style-src 'self' {STYLE_SOURCES}; connect-src 'self'; img-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    return Page(html, policy)


def _catalogue() -> dict[str, Any]:
    """Collect the names and choices that the scripts need, so that they keep no copy."""
    plan_fields = ("name", "ratio", "producer_risk", "consumer_risk")
    return {
        "events": labels.EVENT_NAMES,
        "causes": labels.CAUSES,
        "findings": labels.FINDINGS,
        "details": {name: field.description for name, field in Details.model_fields.items()},
        "required_details": REQUIRED_DETAILS,
        "models": {name: model.inputs for name, model in MODELS.items()},
        "standard_plans": [
            {name: getattr(plan, name) for name in plan_fields} for plan in STANDARD_PLANS
        ],
        "alerts": get_args(AlertType),
        "formats": get_args(Format),
        "roles": list(ROLES.items()),
        "trial_roles": [*LAYOUTS["trials"].roles, "ignore"],
        "import_options": _import_options(),
        "max_file_bytes": MAX_FILE_BYTES,
    }


def _import_options() -> dict[str, Any]:
    """Describe each import option for the form, with its hint and choices.

    `columns` is left out because it has its own grid. So are "." and ",", which repeat other
    choices.
    """
    return {
        name: {
            "hint": option["description"],
            "choices": [each for each in option["anyOf"][0].get("enum", []) if each not in ".,"],
        }
        for name, option in ImportOptions.model_json_schema()["properties"].items()
        if name != "columns"
    }
