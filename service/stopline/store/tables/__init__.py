"""Table definitions. A change here also needs a migration in `migrations/versions/`."""
