"""What a file's shop is, apart from how it is solved: what it has, and whether jobs may overtake each other."""

from coop.errors import InputError
from coop.formats.shop_data import ShopData
from coop.problems import KINDS, Feature
from coop.problems.features import FLOW_FEATURES
from coop.problems.general.arrays import NO_DUE_DATE
from coop.problems.general.building import Built


def needs_of(shop: ShopData, built: Built | None) -> list[str]:
    """Its features, and the words for what else only a general shop can hold."""
    needs: list[str] = [*built.arrays.features] if built else []
    if shop.operation is not None and not needs:  # A work centre and its only machine, given as a choice.
        needs = [Feature.ALTERNATIVES]
    has = {
        Feature.CHANGEOVERS: shop.setup_matrices and shop.setup_matrices.counts.any(),
        "windows of availability": shop.last_windows,
        "a calendar": shop.calendar,
        "jobs without due dates": shop.due_dates is not None and NO_DUE_DATE in shop.due_dates.counts,
    }
    return needs + [need for need, is_present in has.items() if is_present]


def beyond_a_line(needs: list[str], is_asked_for: bool) -> list[str]:
    """The needs that rule out a flow shop. Unless one is asked for, jobs may overtake to save changeovers."""
    return [need for need in needs if need not in FLOW_FEATURES or (need is Feature.CHANGEOVERS and not is_asked_for)]


def forbids_overtaking(levels: int, unheld: list[str], rules: tuple[Feature, ...], kind: str | None) -> bool:
    """Jobs that share one route keep their order, unless the shop has needs that are then `unheld`.

    `rules` are those of the shop's variant, and `kind` is the user's last word.
    """
    if rules:
        _check_is_flow_shop(levels, rules, unheld, kind)
    if kind not in ("flow", "reentrant"):
        return kind is None and levels > 0 and not unheld
    if unheld:
        raise InputError(f"the shop has {', '.join(unheld)}, so --problem {kind} does not fit")
    if levels == 0 or (kind == "flow" and levels > 1):
        raise InputError(f"the routes are those of a {_kind_of_routes(levels)}, so --problem {kind} does not fit")
    return True


def _kind_of_routes(levels: int) -> str:
    return KINDS["job" if not levels else "flow" if levels == 1 else "reentrant"]


def _check_is_flow_shop(levels: int, rules: tuple[Feature, ...], beyond: list[str], kind: str | None) -> None:
    if beyond:
        cause = f"this shop has {', '.join('fixed setups' if need is Feature.SETUPS else need for need in beyond)}"
    elif levels != 1:
        cause = f"the routes are those of a {_kind_of_routes(levels)}"
    elif kind not in (None, "flow"):
        cause = f"--problem {kind} asks for a {KINDS[kind]}"
    else:
        return
    names = " and ".join("several factories" if rule is Feature.FACTORIES else rule for rule in rules)
    raise InputError(f"only a permutation flow shop can have {names}, and {cause}")
