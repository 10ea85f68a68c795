"""The outlook, and the prices, budgets, scenarios and packs that go with it."""
