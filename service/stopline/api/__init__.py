"""The HTTP API. `app.create_app` assembles it from `routes/` and `middleware/`."""
