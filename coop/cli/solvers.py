import inspect

import click


@click.command("solvers")
@click.argument("names", nargs=-1)
def command(names: tuple[str, ...]) -> None:
    """Lists the solvers. Given NAMES, prints their parameters and defaults as a file for --config."""
    import msgspec

    from coop.problems import OBJECTIVES, FlowShop, JobShop, ReentrantShop
    from coop.problems.general.from_plain import as_shop
    from coop.solvers.registry import NAMES, refusal, solver_class

    for name in names:
        click.echo(f"[{name}]")
        for key, value in msgspec.to_builtins(solver_class(name).Parameters()).items():
            chosen = f"# {key} is chosen to suit the instance"
            click.echo(chosen if value is None else f"{key} = {msgspec.json.encode(value).decode()}")
    if names:
        return

    flow_shops = [
        FlowShop(
            [[1]],
            due_dates=[1] if objective.uses_due_dates else None,
            weights=[1] if objective.uses_weights else None,
            objective=objective.name,
        )
        for objective in sorted(OBJECTIVES.values(), key=lambda objective: objective.uses_due_dates)
    ]
    shops = [*flow_shops, ReentrantShop([[[1], [1]]]), JobShop([[(0, 1)]]), *map(as_shop, flow_shops)]
    shops += [FlowShop([[1]], no_wait=True), FlowShop([[1], [1]], factories=2)]
    for name in NAMES:
        solver = solver_class(name)
        taken = [shop for shop in shops if not refusal(solver, shop)]
        kinds, objectives = dict.fromkeys(shop.kind for shop in taken), dict.fromkeys(shop.objective for shop in taken)
        aims = "every objective" if len(objectives) == len(OBJECTIVES) else ", ".join(objectives)
        features = f" Features: {', '.join(solver.features)}." if solver.features else ""
        summary = " ".join((inspect.getdoc(solver) or "").partition("\n\n")[0].split())
        click.echo(f"{name:16} {summary}\n{'':16} Problems: {', '.join(kinds)}; {aims}.{features}")
    click.echo("\nA solver may refuse a mix of its features, or a feature with some objectives. A run then says so.")
