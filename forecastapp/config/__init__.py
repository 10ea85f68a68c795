"""Settings, URLs, middleware and WSGI. Start at `settings.py`."""
