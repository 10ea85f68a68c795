"""Plans, members, hierarchies, SKUs and series, and the arrays stored for them."""
