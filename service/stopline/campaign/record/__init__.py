"""What users tell the service: the definition, the events and the audit, and their hash chain."""
