"""The use cases: what the API and the command line can do. Each change is one transaction."""
