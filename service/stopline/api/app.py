"""Assembles the FastAPI application from the routers, middleware and error handlers."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from stopline.api.intake import Intake
from stopline.api.middleware.cors import CorsMiddleware
from stopline.api.middleware.head import HeadMiddleware
from stopline.api.middleware.local_mode import LocalModeMiddleware
from stopline.api.middleware.request_log import RequestLogMiddleware
from stopline.api.middleware.shutdown import ShutdownMiddleware
from stopline.api.middleware.sub_path import SubPathMiddleware
from stopline.api.problems import install_problem_handlers
from stopline.api.routes import (
    admin_actions,
    campaign_lists,
    campaigns,
    dashboard,
    estimates,
    files,
    health,
    live,
    log_lines,
    monitoring,
    plans,
    qualifications,
    reports,
    review,
    rig_client,
    signatures,
    tokens,
    webhooks,
)
from stopline.monitor import timer
from stopline.monitor.access import Access
from stopline.monitor.monitor import Monitor
from stopline.settings import Settings

# Routes are tried in this order, so the busiest come first.
_ROUTERS = [
    live.router,
    campaigns.router,
    admin_actions.router,
    signatures.router,
    campaign_lists.router,
    review.router,
    files.router,
    log_lines.router,
    estimates.router,
    monitoring.router,
    plans.router,
    qualifications.router,
    tokens.router,
    webhooks.router,
    health.router,
    rig_client.router,
    reports.router,
    dashboard.router,
]


def create_app(monitor: Monitor) -> FastAPI:
    """Build the application. While it runs, so do the timer and the alert dispatcher."""
    access = Access(monitor)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with timer.running(monitor, access.is_local):
            yield
        monitor.close()

    app = FastAPIOffline(
        title="Stopline",
        summary="Accept, reject or continue: live decisions for reliability demonstration tests.",
        version=version("stopline"),
        lifespan=lifespan,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.monitor, app.state.access, app.state.intake = monitor, access, Intake(monitor)
    _add_middleware(app, monitor.settings, access)
    install_problem_handlers(app)
    for router in _ROUTERS:
        # `include_router` would rebuild every route to add a prefix, which is slow and not needed.
        app.router.routes.extend(router.routes)
    _declare_bearer_tokens(app)
    return app


def _add_middleware(app: FastAPI, settings: Settings, access: Access) -> None:
    """Add the middleware, from the innermost to the outermost."""
    if settings.cors_origins:
        # Inside LocalModeMiddleware, so that other origins are allowed only if tokens are required.
        app.add_middleware(
            CorsMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=["*"],
            expose_headers=["Content-Disposition", "ETag", "Location", "Retry-After"],
        )
    app.add_middleware(LocalModeMiddleware, access=access)
    app.add_middleware(ShutdownMiddleware)
    app.add_middleware(RequestLogMiddleware)
    app.add_middleware(HeadMiddleware)
    if settings.root_path:
        app.add_middleware(SubPathMiddleware, root_path=settings.root_path)


def _declare_bearer_tokens(app: FastAPI) -> None:
    """Add optional bearer authentication to the OpenAPI document."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        schema = generate()
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        schema["security"] = [{"token": []}, {}]
        return schema

    app.openapi = openapi  # type: ignore[method-assign]
