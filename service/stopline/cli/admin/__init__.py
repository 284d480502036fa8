"""The commands that run and maintain the service. They work on the local database."""
