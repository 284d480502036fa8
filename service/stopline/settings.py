"""The `STOPLINE_*` environment variables."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, IPvAnyNetwork, SecretStr, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from stopline.errors import InvalidInput


def _split(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="STOPLINE_", env_ignore_empty=True, frozen=True)

    database_url: str = Field("sqlite:///stopline.db", repr=False)
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: int = Field(1, ge=1)
    admin_token: SecretStr | None = Field(None, min_length=16)
    public_url: str | None = None
    webhook_allow: Annotated[list[IPvAnyNetwork], NoDecode, BeforeValidator(_split)] = []
    webhook_timeout: float = Field(10, gt=0, le=20)
    log_format: Literal["auto", "text", "json"] = "auto"
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        name = f"STOPLINE_{first['loc'][0]}".upper()
        # The value stays out of the message: it may be a secret.
        raise InvalidInput(f"{name}: {first['msg']}.", field=name) from None
