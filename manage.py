#!/usr/bin/env python
from forecastapp.cli import main

if __name__ == "__main__":
    main()
