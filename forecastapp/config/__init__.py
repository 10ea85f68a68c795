"""Settings, URLs, WSGI and Celery."""
