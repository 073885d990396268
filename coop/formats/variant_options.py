"""The options that choose a flow shop's variant, weighed against what its file says."""

from collections.abc import Iterable
from numbers import Integral
from typing import NamedTuple

from coop.errors import InputError
from coop.formats.statements import DISTRIBUTED, Statement, subject_of
from coop.problems import Feature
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
    for feature, value in statements:
        if stated.setdefault(about := subject_of((feature, value)), value) != value:
            raise InputError(f"the file says two different things about {about}")
    notes, rules = [], {}
    asked = {Feature.BLOCKING: options.blocking, Feature.NO_WAIT: options.no_wait}
    for (name, option), rival in zip(asked.items(), reversed(asked.values()), strict=True):
        said = stated.get(name)
        rules[name] = bool(said and not rival if option is None else option)
        if said is not None and said != rules[name]:
            notes.append(f"the file says that the shop is {'' if said else 'not '}{name}, but the options overrule it")
    if all(rules.values()) and not options.blocking:
        rules[Feature.BLOCKING] = False
        notes.append("the file says both blocking and no-wait; a job that never waits never blocks a machine")

    count = stated.get(Feature.FACTORIES)
    factories = options.factories or count or 1
    if stated.get(DISTRIBUTED) and not (options.factories or count):
        raise InputError(
            "the file says that the shop is distributed, but not over how many factories; pass --factories"
        )
    if count not in (None, factories):
        given = "1 factory" if count == 1 else f"{count} factories"
        notes.append(f"the file gives {given}, but the options overrule it")
    return Variant(blocking=rules[Feature.BLOCKING], no_wait=rules[Feature.NO_WAIT], factories=factories), notes
