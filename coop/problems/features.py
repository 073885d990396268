"""What a shop may have beyond a plain one. A problem lists those that it has, and a solver those that it honours."""

from collections.abc import Mapping
from enum import StrEnum


class Feature(StrEnum):
    """The values are released names, so each member is also that string."""

    ALTERNATIVES = "alternatives"  # a choice of machines for a step
    RELEASES = "releases"
    SETUPS = "setups"  # a step's own, whatever came before it
    CHANGEOVERS = "changeovers"  # which depend on the job before. `FlowShop` takes them as `setups`
    TRANSPORT = "transport"
    PREDECESSORS = "predecessors"
    DOWNTIME = "downtime"
    REPLANNING = "replanning"  # work has started, and nothing else may start before now
    BLOCKING = "blocking"
    NO_WAIT = "no-wait"
    FACTORIES = "factories"

    __repr__ = str.__repr__


# Options choose these, and only a flow shop can have them.
LINE_RULES = (Feature.BLOCKING, Feature.NO_WAIT, Feature.FACTORIES)
FLOW_FEATURES = (Feature.RELEASES, Feature.CHANGEOVERS, *LINE_RULES)  # all that a flow shop can have


def present(has: Mapping[Feature, object]) -> tuple[Feature, ...]:
    """Those whose entry is true, always in the same order."""
    return tuple(feature for feature in Feature if has.get(feature))
