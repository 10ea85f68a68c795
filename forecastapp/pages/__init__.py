"""Views and forms, one module for each screen."""
