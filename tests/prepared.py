"""Hundreds of tests begin with the same forecast. On SQLite it is made once, and its rows are copied after that."""

from django.db import connection

from forecastapp.catalog import cache

_written = {}


def with_forecast(company, sales, drivers="", products=""):
    """Import `sales`, and any `drivers` and `products`, into a new company, and run."""
    # Only in tests that are rolled back, where the new company always has the same ids.
    if connection.vendor != "sqlite" or not connection.in_atomic_block:
        _forecast(company, sales, drivers, products)
    elif (key := (sales, drivers, products, company.plan.id)) in _written:
        _insert(_written[key])
        cache.forget_all()  # another test has used these rows' keys
        company.plan.refresh_from_db()
    else:
        before = _rows()
        _forecast(company, sales, drivers, products)
        _written[key] = {table: rows - before[table] for table, rows in _rows().items()}
    return company


def _forecast(company, sales, drivers, products):
    company.load(sales)
    if drivers:
        company.load(drivers, "drivers")
    if products:
        company.load(products, "products")
    company.run()


def _rows():
    with connection.cursor() as cursor:
        return {
            table: set(cursor.execute(f'SELECT * FROM "{table}"').fetchall())
            for table in connection.introspection.table_names()
        }


def _insert(tables):
    with connection.cursor() as cursor:
        for table, rows in tables.items():
            if rows:
                places = ", ".join(["%s"] * len(next(iter(rows))))
                cursor.executemany(f'REPLACE INTO "{table}" VALUES ({places})', rows)
