"""Sets up the log on standard error: text on a terminal, else one JSON object per line."""

import json
import logging
import sys
from datetime import UTC, datetime

from stopline.settings import Settings


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line)


def configure_logs(settings: Settings) -> None:
    """Set the log's format and levels from the settings."""
    chosen = settings.log_format
    as_text = chosen == "text" or (chosen == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    text = logging.Formatter("%(asctime)s %(levelname)-7s %(message)s")
    handler.setFormatter(text if as_text else _JsonFormatter())
    # Libraries stay quiet: httpx logs whole URLs at INFO, and a chat webhook's URL is its secret.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("stopline").setLevel(settings.log_level.upper())
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
