"""How output names a flow shop's variant. Each is empty for a plain flow shop, and for other kinds of problem."""

from coop.problems.features import LINE_RULES, Feature
from coop.problems.problem import Problem


def variant_words(problem: Problem) -> list[str]:
    words = {Feature.CHANGEOVERS: "setups", Feature.FACTORIES: f"{problem.factories} factories"}
    return [words.get(feature, feature) for feature in problem.features] if problem.no_overtaking else []


def line_rules(problem: Problem) -> list[Feature]:
    return [feature for feature in problem.features if feature in LINE_RULES]


def variant_suffix(problem: Problem) -> str:
    """For the name of an instance, as in Naderi and Ruiz's ta001_F2."""
    words = {Feature.FACTORIES: f"F{problem.factories}"}
    return "".join(f"_{words.get(rule, rule)}" for rule in line_rules(problem))


def variant_options(problem: Problem) -> list[str]:
    words = {Feature.FACTORIES: f"factories={problem.factories}"}
    return [f"--{words.get(rule, rule)}" for rule in line_rules(problem)]
