"""Job records, their progress, and handing their steps to a worker."""
