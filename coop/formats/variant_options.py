"""The options that choose a flow shop's variant, weighed against what its file says."""

from collections.abc import Iterable
from numbers import Integral
from typing import NamedTuple

from coop.errors import InputError
from coop.formats.statements import Statement
from coop.problems.flow_variants import Variant


class VariantOptions(NamedTuple):
    """None leaves the choice to the file."""

    blocking: bool | None = None
    no_wait: bool | None = None
    factories: int | None = None

    def check(self) -> None:
        for name, flag in ("blocking", self.blocking), ("no_wait", self.no_wait):
            if flag not in (None, True, False):
                raise InputError(f"{name} must be True or False, not {flag!r}")
        count = self.factories
        if count is not None and (isinstance(count, bool) or not isinstance(count, Integral) or count < 1):
            raise InputError(f"factories must be a whole number above 0, not {count!r}")


NO_OPTIONS = VariantOptions()


def chosen_variant(statements: Iterable[Statement], options: VariantOptions) -> tuple[Variant, list[str]]:
    """The options win, with a note. The variant has no releases or setups yet."""
    stated: dict[str, int] = {}
    for name, value in statements:
        if stated.setdefault(name, value) != value:
            raise InputError(f"the file says two different things about {name}")
    notes, rules = [], {}
    for name, option, rival in ("blocking", *options[:2]), ("no-wait", options.no_wait, options.blocking):
        said = stated.get(name)
        rules[name] = bool(said and not rival if option is None else option)
        if said is not None and said != rules[name]:
            notes.append(f"the file says that the shop is {'' if said else 'not '}{name}, but the options overrule it")
    if all(rules.values()) and not options.blocking:
        rules["blocking"] = False
        notes.append("the file says both blocking and no-wait; a job that never waits never blocks a machine")

    factories = options.factories or stated.get("factories", 1)
    if stated.get("distributed") and not options.factories and "factories" not in stated:
        raise InputError(
            "the file says that the shop is distributed, but not over how many factories; pass --factories"
        )
    if stated.get("factories", factories) != factories:
        given = "1 factory" if stated["factories"] == 1 else f"{stated['factories']} factories"
        notes.append(f"the file gives {given}, but the options overrule it")
    return Variant(blocking=rules["blocking"], no_wait=rules["no-wait"], factories=factories), notes
