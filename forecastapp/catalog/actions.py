"""What an entry in a plan's log can be about."""

from enum import StrEnum


class Action(StrEnum):
    """The values are stored, so they never change."""

    SETTINGS = "settings"
    MEMBERS = "members"
    CATALOG = "catalog"
    IMPORT = "import"
    INPUT = "input"  # a correction, an event or the like
    SUPPLY = "supply"
    PRICE = "price"
    BUDGET = "budget"
    SCENARIO = "scenario"  # adopting one logs its adjustments too
    METHOD = "method"
    RUN = "run"
    REFIT = "refit"
    BACKTEST = "backtest"
    REVIEW = "review"
    ADJUST = "adjust"
    WITHDRAW = "withdraw"
    PROPOSE = "propose"
    DECIDE = "decide"  # accepting a proposal logs its adjustment too
    RELEASE = "release"
    TAKE_BACK = "take back"
    KEEP_POLICY = "keep policy"  # against the advice to switch
    STEPS = "steps"  # of the cycle: setting them, or ticking one
    WARN = "warn"  # about the entry before it

    @property
    def moves_numbers(self) -> bool:
        """At once, or from the next run. A new action does, unless it is listed here."""
        return self not in (
            Action.MEMBERS,
            Action.REVIEW,
            Action.PROPOSE,
            Action.DECIDE,
            Action.RELEASE,
            Action.WARN,
            Action.KEEP_POLICY,
            Action.BUDGET,
            Action.SCENARIO,
            Action.STEPS,
        )

    @property
    def moves_judgment(self) -> bool:
        """At once, so that a draft would no longer do what its preview showed."""
        return self.moves_numbers and self not in (Action.INPUT, Action.METHOD, Action.SUPPLY, Action.BACKTEST)


MOVING_NUMBERS = [action for action in Action if action.moves_numbers]
MOVING_JUDGMENT = [action for action in Action if action.moves_judgment]
