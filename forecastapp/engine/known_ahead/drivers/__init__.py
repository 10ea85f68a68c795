"""Drivers: prices, displays and other numbers that are known ahead and move sales.

Sales are the underlying demand times exp(slopes · terms). `learning.py` is the way in. It completes each driver's
values (`given`, `offsets`), makes `terms` of them, keeps those that win a backtest (`leads`, `selection`, `gains`),
and fits their slopes (`regression`, `pooling`, `fitting`). `effects.py` applies the result; `wording.py` describes it.
"""
