"""A thread's subject in an address, and the address of its numbers."""

from forecastapp.discussion.subjects import Subject
from forecastapp.pages.common.context import Visit


def asked_about(visit: Visit) -> Subject:
    numbers = {name: visit.number(name, -1) for name in Subject._fields}
    return Subject(**{name: number for name, number in numbers.items() if number >= 0})


def numbers_url(visit: Visit, subject: Subject) -> str:
    if subject.scenario:
        return f"{visit.url('scenarios')}#scenario-{subject.scenario}"
    if subject.proposal:
        line = max(visit.plan.proposals.get(id=subject.proposal).lines, key=lambda each: each["last"])
        return f"{visit.url('forecast', product=line['product'], market=line['market'])}#proposal-{subject.proposal}"
    return visit.url("forecast", product=subject.product, market=subject.market)
