"""An uploaded file: looked at first, then imported in the background."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db import transaction
from django.utils import timezone

from forecastapp.accounts.models import User
from forecastapp.catalog.access import changing, latest_entry, require
from forecastapp.catalog.actions import MOVING_NUMBERS, Action
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.periods import Grain
from forecastapp.errors import Ambiguous, Caution, UserError
from forecastapp.exchange import guessing, imports
from forecastapp.exchange.models import Upload, UploadPart
from forecastapp.forecasting.cycles import is_empty
from forecastapp.history.drivers import stored_values
from forecastapp.history.sales import current_sales
from forecastapp.jobs import running
from forecastapp.jobs.models import Job, State
from forecastapp.tables.account import Reading
from forecastapp.tables.parsing.sales import infer_calendar
from forecastapp.tables.sources.book import Book
from forecastapp.tables.sources.files import check_size, open_book
from forecastapp.tables.table import Choices, Table
from forecastapp.workflows.run import start_run

PART_BYTES = 2**23
LARGEST_READ_AT_ONCE = 2**19  # a larger file is previewed by a job
KEEP_UPLOADS = timedelta(days=2)


@dataclass
class Preview:
    reading: Reading = field(default_factory=Reading)
    sentences: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    seen: int = 0  # the latest log entry when it was made
    problem: str = ""
    option: str = ""  # where the problem is a question
    answers: dict[str, str] = field(default_factory=dict)
    is_remembered: bool = False


def receive(user: User, plan: Plan, name: str, size: int, parts: Iterable[bytes]) -> Upload:
    require(user, plan, Role.PLANNER, "import")
    check_size(size, name)
    Upload.objects.filter(made_at__lt=timezone.now() - KEEP_UPLOADS).exclude(job__state=State.RUNNING).delete()
    with transaction.atomic():
        upload = Upload.objects.create(plan=plan, user=user, name=name[:255].replace("\0", ""), size=size)
        for part in parts:
            UploadPart.objects.create(upload=upload, content=part)
    return upload


def start_preview(upload: Upload, kind: str = "", choices: Choices | None = None) -> None:
    """Without a kind, it is guessed."""
    with changing(upload.plan):
        if _is_importing(upload):
            raise UserError("That file is already being imported.")
        if upload.job:
            running.fail(upload.job, "A newer look at the file took its place.")
        upload.kind, upload.choices, upload.preview, upload.job = kind, asdict(choices or Choices()), None, None
        if upload.size > LARGEST_READ_AT_ONCE:
            upload.job = running.start(upload.user, upload.plan, "preview", upload=upload.id, file=upload.name)
        upload.save()
    if upload.job is None:
        _preview(upload)()


def start_import(upload: Upload, then_run: bool = False) -> Job:
    """Asking twice gives the same job."""
    with changing(upload.plan):
        upload.refresh_from_db()
        if not _is_importing(upload):
            upload.job = running.start(
                upload.user, upload.plan, "import", upload=upload.id, file=upload.name, then_run=then_run
            )
            upload.save()
    assert upload.job is not None
    return upload.job


def is_outdated(upload: Upload) -> bool:
    """Whether what its preview said may no longer hold. A run changes nothing that a file is compared with."""
    seen = (upload.preview or {}).get("seen")
    entries = upload.plan.log.filter(action__in=MOVING_NUMBERS).exclude(action__in=(Action.RUN, Action.BACKTEST))
    return seen is not None and entries.filter(id__gt=seen).exists()


def import_unseen(upload: Upload, kind: str, choices: Choices) -> Job:
    Upload.objects.filter(id=upload.id).update(kind=kind, choices=asdict(choices))
    return start_import(upload)


def _is_importing(upload: Upload) -> bool:
    return upload.job is not None and upload.job.kind == "import" and not upload.job.has_failed


@contextmanager
def _on_disk(upload: Upload) -> Iterator[Path]:
    with TemporaryDirectory(prefix="forecastapp-") as folder:
        with (path := Path(folder) / "upload").open("wb") as file:
            for number in upload.parts.order_by("id").values_list("id", flat=True):
                file.write(upload.parts.values_list("content", flat=True).get(id=number))
        yield path


def _open(upload: Upload, encoding: str) -> Book:
    with _on_disk(upload) as path:
        try:
            return open_book(path, upload.name, encoding)
        except Ambiguous:
            # The plan's earlier files came from the same systems.
            earlier = upload.plan.imports.exclude(choices__encoding="").order_by("id").last()
            if earlier is None or upload.kind:
                raise
            upload.choices["encoding"] = earlier.choices["encoding"]
            return open_book(path, upload.name, earlier.choices["encoding"])


def _read(upload: Upload, preview: Preview) -> Table:
    """It settles the upload's kind and choices where they are open."""
    plan, book = upload.plan, _open(upload, upload.choices.get("encoding", ""))
    choices = Choices(**upload.choices)
    if not upload.kind:
        known = guessing.remembered(plan, book)
        upload.kind, choices = known or (guessing.guess_kind(book, stored_values(plan)), choices)
        choices = replace(choices, encoding=upload.choices["encoding"])
        upload.choices, preview.is_remembered = asdict(choices), known is not None
    table = imports.read(plan, book, upload.kind, choices, preview.reading)
    if upload.kind == "sales" and not choices.grain and is_empty(plan) and plan.grain == Grain.MONTH:
        # Month is the default, so it gives way to a file in weeks or quarters.
        grain = infer_calendar(replace(table, choices=replace(table.choices, grain=""))).grain
        table = replace(table, choices=replace(table.choices, grain=grain))
    return table


def _preview(upload: Upload) -> Callable[[], str]:
    """The import itself, rolled back, so that what is shown is what will happen."""
    preview, table = Preview(), None

    @contextmanager
    def noting_problems() -> Iterator[None]:
        try:
            yield
        except Ambiguous as error:
            preview.problem, preview.option, preview.answers = error.cause, error.option, error.answers
        except UserError as error:
            preview.problem = str(error)

    with noting_problems():
        table = _read(upload, preview)

    def publish() -> str:
        if table is not None:
            preview.seen = latest_entry(upload.plan)
            with noting_problems(), transaction.atomic():
                sentences = imports.load(upload.user, upload.plan, table, upload.kind, Choices(**upload.choices))
                preview.sentences = [each for each in sentences if not isinstance(each, Caution)]
                preview.warnings = [each for each in sentences if isinstance(each, Caution)]
                transaction.set_rollback(True)
            upload.plan.refresh_from_db()
        stored = vars(preview) | {"reading": preview.reading.stored(preview.problem)}
        Upload.objects.filter(id=upload.id).update(kind=upload.kind, choices=upload.choices, preview=stored)
        return f"Read {upload.name}."

    return publish


def upload_of(job: Job) -> Upload:
    upload = job.plan.uploads.filter(id=job.parameters["upload"]).first()
    if upload is None or not upload.parts.exists():
        raise UserError("The file is no longer here. Upload it again.")
    upload.plan = job.plan
    return upload


def _import(job: Job) -> Callable[[], str]:
    upload = upload_of(job)
    table = _read(upload, Preview())
    table.reading.draw = None  # it holds the file's cells, which only a preview shows

    def publish() -> str:
        sentences = imports.load(upload.user, job.plan, table, upload.kind, Choices(**upload.choices))
        upload.parts.all().delete()
        if job.parameters["then_run"] and current_sales(job.plan):
            start_run(upload.user, job.plan)
        # Who confirmed a preview has read the rest.
        return f"Imported {sentences[0]}" if upload.preview else imports.report(sentences, table.reading)

    return publish


PREVIEW = running.OneStep(lambda job: _preview(upload_of(job)))
IMPORT = running.OneStep(_import)
