"""Shorthand for the tests of comments, the inbox and the steps."""

from forecastapp.accounts.models import SYSTEM
from forecastapp.accounts.users import create_user
from forecastapp.catalog.members import set_member
from forecastapp.discussion.comments import post
from forecastapp.discussion.inbox import Inbox, waiting_for
from forecastapp.discussion.readers import Reader
from forecastapp.discussion.subjects import Subject


def about(company, product="", market="", period=None):
    return Subject(company.node(product), company.node(market, "market"), period and company.period(period))


def say(company, name, text, subject=None, key=None):
    return post(company.users[name], company.plan, subject or about(company), text, key)


def reader(company, name):
    return Reader(company.users[name], company.plan)


def inbox(company, name):
    texts = [item.text for item in waiting_for(company.users[name], company.plan)]
    assert Inbox(reader(company, name)).count() == len(texts)
    return texts


def join(company, name, role="sales", markets=()):
    user = company.users[name] = company.users.get(name) or create_user(name, None)
    set_member(SYSTEM, company.plan, user, role, [company.node(each, "market") for each in markets])
    return user


def confine(company, name, market, role="sales"):
    join(company, name, role, [market])
    company.configure(own_markets_only=True)
