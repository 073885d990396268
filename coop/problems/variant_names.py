"""How output names a flow shop's variant. Each is empty for a plain flow shop, and for other kinds of problem."""

from coop.problems.flow_shop import PermutationShop
from coop.problems.problem import Problem


def variant_words(problem: Problem) -> list[str]:
    words = {"changeovers": "setups", "factories": f"{problem.factories} factories"}
    return [words.get(name, name) for name in problem.features] if isinstance(problem, PermutationShop) else []


def line_rules(problem: Problem) -> list[str]:
    """The features that options choose. No general shop has them."""
    return [name for name in problem.features if name in ("blocking", "no-wait", "factories")]


def variant_suffix(problem: Problem) -> str:
    """For the name of an instance, as in Naderi and Ruiz's ta001_F2."""
    return "".join(f"_F{problem.factories}" if name == "factories" else f"_{name}" for name in line_rules(problem))


def variant_options(problem: Problem) -> list[str]:
    return [f"--factories={problem.factories}" if name == "factories" else f"--{name}" for name in line_rules(problem)]
