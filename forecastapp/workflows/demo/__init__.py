"""The demo: a generated company and the real tyre data, made through the real services."""
