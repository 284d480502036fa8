"""An admin's actions on a campaign. Each is recorded in the campaign's audit trail."""
