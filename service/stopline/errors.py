"""The exceptions for requests that cannot be met. Any layer may raise them."""

from __future__ import annotations

from collections.abc import Mapping


class Refusal(Exception):
    """A request that cannot be met.

    Attributes:
        message: For a person: the cause, and how to correct it. No program should parse it.
        code: For a program: a stable snake_case name of the cause.
        params: The values that the message quotes, such as a row, a unit or a limit, as JSON.
        field: The field or option that was refused, if there is one.
        value: What that field held.
        more: Further members of the problem document, such as an import's `changes`.
    """

    code = "refused"

    def __init__(
        self,
        message: str,
        *,
        code: str | None = None,
        params: Mapping[str, object] | None = None,
        field: str | None = None,
        value: object = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.code = code or self.code
        self.params = dict(params or {})
        self.field = field
        self.value = value
        self.more: dict[str, object] = {}


class InvalidInput(Refusal, ValueError):
    """The input is wrong in itself."""

    code = "invalid_input"


class TooLarge(InvalidInput):
    """The input is over a stated limit."""

    code = "too_large"


class Conflict(Refusal):
    """The input contradicts what is already stored."""

    code = "conflict"


class NotFound(Refusal):
    """The input names something that does not exist."""

    code = "not_found"


class Unauthenticated(Refusal):
    """The caller has no valid token."""

    code = "unauthenticated"


class Forbidden(Refusal):
    """The caller may not do this."""

    code = "forbidden"


class Unavailable(Refusal):
    """The database is unreachable, full or locked. The same request may succeed later."""

    code = "unavailable"
