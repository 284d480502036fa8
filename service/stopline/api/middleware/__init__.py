"""ASGI middleware, which runs for every request. `api/app.py` sets the order."""
