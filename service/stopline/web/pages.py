"""The dashboard's pages. They hold no data: their scripts fetch it, with the user's token."""

from functools import cache
from typing import Literal

from stopline.importing import MAX_FILE_BYTES, ImportOptions
from stopline.stats import STANDARD_PLANS
from stopline.web import words
from stopline.web.rendering import REPORT_STYLE_SOURCE, render

# A report opened from a page inherits the page's policy, so its style sheet is admitted here too.
PAGE_POLICY = (
    f"default-src 'none'; script-src 'self'; style-src 'self' {REPORT_STYLE_SOURCE}; "
    "connect-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)


@cache
def page(name: Literal["list", "new", "campaign"]) -> str:
    return render(
        f"{name}.html",
        page=name,
        shared_words={
            "rules": words.RULE_NAMES,
            "summaries": words.RULE_SUMMARIES,
            "findings": words.FINDINGS,
            "events": words.EVENT_NAMES,
            "causes": words.CAUSES,
        },
        standard_plans=STANDARD_PLANS,
        import_options=ImportOptions.model_json_schema()["properties"],
        max_file_bytes=MAX_FILE_BYTES,
    )
