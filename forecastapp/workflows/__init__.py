"""What spans the apps: run, backtest, release and the demo, with their tasks and commands."""
