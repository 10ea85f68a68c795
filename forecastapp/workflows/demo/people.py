"""The demo's accounts. They exist only in the demo's own database."""

from typing import NamedTuple

PASSWORD = "demo-only"


class Person(NamedTuple):
    name: str
    role: str
    about: str


PEOPLE = (
    Person("director", "director", "adjusts groups, and is usually right"),
    Person("optimist", "director", "raises forecasts on hope"),
    Person("planner", "planner", "runs the cycle, and knows of large orders"),
    Person("tinkerer", "planner", "makes many small changes"),
    Person("sales", "sales", "proposes changes for the Trade market"),
    Person("manager", "viewer", "follows accuracy"),
    Person("admin", "admin", "can do everything, settings too"),
)
