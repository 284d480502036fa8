"""What a campaign has shown, worked out off the ingest path."""
