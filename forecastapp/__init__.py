"""Demand forecasting with judgment, and the record of whether it paid. docs/architecture.md maps the packages."""
