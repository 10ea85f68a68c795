from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.utils import timezone

from forecastapp.engine.core.periods import PLAIN_GRAINS
from forecastapp.engine.statistical.assignment import AUTO, METHOD_LABELS
from forecastapp.errors import UserError
from forecastapp.tables.layout.reading import read_table
from forecastapp.tables.limits import MOST_YEARS_AHEAD
from forecastapp.tables.parsing.sales import SALES, infer_calendar, read_sales
from forecastapp.workflows import command
from forecastapp.workflows.file_options import add_file_options, choices_of, content_of
from forecastapp.workflows.standalone import forecast_file
from forecastapp.workflows.standalone_drivers import FileDrivers
from forecastapp.workflows.warming import numba_loading


class Command(command.Command):
    help = "Forecast a sales file, with intervals. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_options(parser)
        parser.add_argument("--horizon", type=int, required=True, metavar="N", help="periods ahead")
        parser.add_argument("--grain", choices=list(map(str, PLAIN_GRAINS)), help="default: inferred from the file")
        parser.add_argument("--method", choices=METHOD_LABELS, default=AUTO, metavar="M", help="%(choices)s")
        parser.add_argument("--drivers", type=Path, metavar="FILE", help="prices, promotions and the like, by period")
        parser.add_argument("--out", type=Path, metavar="FILE", help="CSV or xlsx; default: standard output")

    def run(self, **options: Any) -> None:
        path, horizon = options["file"], options["horizon"]
        choices, today = choices_of(options), timezone.localdate()
        with numba_loading():
            table = read_table(
                content_of(path), path.name, SALES, replace(choices, ignore=[]) if options["drivers"] else choices
            )
        calendar = infer_calendar(table)
        longest = MOST_YEARS_AHEAD * calendar.season
        if not 1 <= horizon <= longest:
            raise UserError(f"--horizon must be from 1 to {longest} {calendar.grain}s.")
        file = read_sales(table, calendar)
        gathered = FileDrivers(file, today) if choices.drivers or options["drivers"] else None
        if gathered and choices.drivers:
            gathered.add_columns(table)
        # The file's cells take more memory than the forecast does, so they go first.
        reading = table.reading
        reading.draw = None
        del table
        readings = [reading]
        if gathered and options["drivers"]:
            readings.append(gathered.add_file(options["drivers"], choices))
        drivers = gathered.drivers(horizon, readings[-1]) if gathered else []
        del gathered
        frames = forecast_file(file, horizon, options["method"], today, readings[-1].note, drivers)
        if file.starts_late:
            reading.note(f"{calendar.title(file.first)} is covered only in part, so it is not fitted.")
        for own in readings:
            for sentence in (*(f"Check: {each}" for each in own.cautions), *own.sentences()):
                self.say(sentence)
        self.write_frames(frames, options["out"])
