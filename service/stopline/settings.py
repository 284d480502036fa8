"""The `STOPLINE_*` environment variables."""

import re
from email.utils import parseaddr
from typing import Annotated, Literal
from urllib.parse import SplitResult, urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    IPvAnyNetwork,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from stopline.email_addresses import parse_email_address
from stopline.errors import InvalidInput

_WEB_PORTS = {"http": 80, "https": 443}
_SUB_PATH = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
# A request may come with or without the root path, which must therefore differ from our own paths.
_OWN_PATH = re.compile(r"/(v1|static|campaigns|new|docs|client|metrics|healthz|readyz)(/.*)?")
_ESCAPING = "In a password, write / as %2F, ? as %3F and # as %23"


def _split(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _url(text: str, schemes: str, mend: str, *, path: bool = False, login: bool) -> SplitResult:
    try:
        url = urlsplit(text)
        if (
            url.scheme in schemes.split()
            and url.hostname
            and url.port != 0
            and text.isprintable()
            and not re.search(r'[ ?#<>|"\\]', text)
            and (path or url.path in ("", "/"))
            and (login or "@" not in url.netloc)
        ):
            return url
    except ValueError:
        pass
    raise ValueError(mend)


def _public_url(text: str) -> str:
    mend = "Write it as https://host/path, with no spaces, credentials, query or fragment"
    _url(text, "http https", mend, path=True, login=False)
    return text


def _origin(text: str) -> str:
    """As a browser sends it: in lower case, with no default port and no closing slash."""
    if text == "*":
        return text
    mend = "Write each origin as https://host or https://host:port, with no path"
    url = _url(text.lower(), "http https", mend, login=False)
    return f"{url.scheme}://{url.netloc}".removesuffix(f":{_WEB_PORTS[url.scheme]}")


def _smtp_url(secret: SecretStr) -> SecretStr:
    mend = f"Write it as smtp://host:port or smtps://user:password@host:port. {_ESCAPING}"
    url = _url(secret.get_secret_value(), "smtp smtps", mend, login=True)
    if bool(url.username) != bool(url.password):
        raise ValueError("Give both a user and a password, or neither")
    return secret


def _proxy_url(secret: SecretStr) -> SecretStr:
    mend = f"Write it as http://host:port or http://user:password@host:port. {_ESCAPING}"
    _url(secret.get_secret_value(), "http", mend, login=True)
    return secret


def _sender(text: str) -> str:
    if not text.isprintable() or not parse_email_address(parseaddr(text)[1]):
        raise ValueError("Write it as stopline@lab.example or Stopline <stopline@lab.example>")
    return text


def _keys(secret: SecretStr) -> SecretStr:
    if any(len(key.strip()) < 32 for key in secret.get_secret_value().split(",")):
        raise ValueError("A key needs 32 characters or more. Make one with: openssl rand -hex 32")
    return secret


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="STOPLINE_", env_ignore_empty=True, frozen=True)

    database_url: str = Field("sqlite:///stopline.db", repr=False)
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: int = Field(1, ge=1)
    admin_token: SecretStr | None = Field(None, min_length=16)
    public_url: Annotated[str, AfterValidator(_public_url)] | None = None
    webhook_allow: Annotated[list[IPvAnyNetwork], NoDecode, BeforeValidator(_split)] = []
    webhook_timeout: float = Field(10, gt=0, le=20)
    log_format: Literal["auto", "text", "json"] = "auto"
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"
    root_path: str = ""
    """Goes before every link: empty, or as `/stopline`. By default the path of `public_url`."""
    cors_origins: Annotated[
        list[Annotated[str, AfterValidator(_origin)]], NoDecode, BeforeValidator(_split)
    ] = []
    smtp_url: Annotated[SecretStr, AfterValidator(_smtp_url)] | None = None
    mail_from: Annotated[str, AfterValidator(_sender)] | None = None
    webhook_proxy: Annotated[SecretStr, AfterValidator(_proxy_url)] | None = None
    secret_key: Annotated[SecretStr, AfterValidator(_keys)] | None = None
    keep_deliveries_days: int = Field(90, ge=0, le=36_500)

    @field_validator("root_path")
    @classmethod
    def _agree_with_public_url(cls, text: str, info: ValidationInfo) -> str:
        public = urlsplit(info.data.get("public_url") or "").path.rstrip("/")
        if not text:
            return public if _can_be_root(public) else ""
        root = f"/{text.strip('/')}".rstrip("/")
        if not _can_be_root(root):
            raise ValueError("Write a plain path that is none of Stopline's own, such as /stopline")
        if public and public != root:
            raise ValueError("It differs from the path of STOPLINE_PUBLIC_URL. Make them agree")
        return root

    @field_validator("mail_from")
    @classmethod
    def _comes_with_a_mail_server(cls, text: str | None, info: ValidationInfo) -> str | None:
        if info.data.get("smtp_url") and not text:
            raise ValueError("STOPLINE_SMTP_URL is set, so give the address that mail comes from")
        return text

    @property
    def dashboard_url(self) -> str | None:
        """Where people reach the pages, root path included."""
        if self.public_url is None:
            return None
        base = self.public_url.rstrip("/")
        return base if urlsplit(base).path else base + self.root_path


def _can_be_root(path: str) -> bool:
    return bool(_SUB_PATH.fullmatch(path)) and not _OWN_PATH.fullmatch(path)


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        name = f"STOPLINE_{first['loc'][0]}".upper()
        # The value stays out of the message: it may be a secret.
        mend = first["msg"].removeprefix("Value error, ")
        raise InvalidInput(
            f"{name}: {mend}.",
            code="invalid_setting",
            params={"name": name, "rule": mend},
            field=name,
        ) from None
