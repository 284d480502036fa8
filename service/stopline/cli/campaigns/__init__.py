"""The commands that create, list and manage campaigns, on a server or in the local database."""
