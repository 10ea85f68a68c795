"""Sales, version by version."""
