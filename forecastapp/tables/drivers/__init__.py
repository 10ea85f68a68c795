"""A table's driver columns as arrays, and what to say of them. Start at `statements.py`. It needs no database."""
