"""Plans, members, hierarchies, SKUs and series, and the arrays stored for them.

Start at `models.py`. `snapshot.py` is the catalogue in memory, and `access.py` says how anything is changed.
"""
