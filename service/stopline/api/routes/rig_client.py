"""Serves the client as one file, made from the modules that this installation holds."""

import io
import zipfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

from fastapi import Response

import stopline
from stopline.api.routing import make_router

router = make_router("service")

_PACKAGE = Path(stopline.__file__).resolve().parent
SOURCES = (
    *("errors.py", "hosts.py", "client/**/*.py"),
    *("cli/rig/*.py", "cli/flags.py", "cli/runner.py", "cli/status_text.py"),
)
_MAIN = """import sys

if sys.version_info < (3, 8):
    sys.exit("stopline-rig.pyz needs Python 3.8 or later.")

from stopline.cli.rig.main import main

sys.exit(main({version!r}))
"""


@router.get(
    "/client/stopline-rig.pyz",
    response_class=Response,
    responses={200: {"content": {"application/zip": {}}}},
)
def download_client() -> Response:
    """The rig's client, for Python 3.8 or later with nothing installed. It needs no token."""
    headers = {
        "Content-Disposition": 'attachment; filename="stopline-rig.pyz"',
        "Cache-Control": "no-cache",
    }
    return Response(build_client(), media_type="application/zip", headers=headers)


@cache
def build_client() -> bytes:
    """The same bytes from every replica, so that a lab can record the file's checksum."""
    # The packages' own __init__ files serve the whole service, so empty ones stand in.
    files = {
        "__main__.py": _MAIN.format(version=version("stopline")).encode(),
        "stopline/__init__.py": b"",
        "stopline/cli/__init__.py": b"",
    }
    for pattern in SOURCES:
        for path in _PACKAGE.glob(pattern):
            files[path.relative_to(_PACKAGE.parent).as_posix()] = path.read_bytes()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name])
    return buffer.getvalue()
