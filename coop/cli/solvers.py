import inspect

import click


@click.command("solvers")
@click.argument("names", nargs=-1)
def command(names: tuple[str, ...]) -> None:
    """Lists the solvers. Given NAMES, prints their parameters and defaults as a file for --config."""
    import msgspec

    from coop.problems import OBJECTIVES, FlowShop, JobShop, ReentrantShop
    from coop.solvers.registry import NAMES, solver_class

    for name in names:
        click.echo(f"[{name}]")
        for key, value in msgspec.to_builtins(solver_class(name).Parameters()).items():
            chosen = f"# {key} is chosen to suit the instance"
            click.echo(chosen if value is None else f"{key} = {msgspec.json.encode(value).decode()}")
    if names:
        return

    flow_shops = [FlowShop([[1]], due_dates=[1], weights=[1], objective=objective) for objective in OBJECTIVES]
    shops = [flow_shops[0], ReentrantShop([[[1], [1]]]), JobShop([[(0, 1)]])]
    for name in NAMES:
        solver = solver_class(name)
        kinds = [shop.kind for shop in shops if solver.supports(shop)]
        objectives = [shop.objective for shop in flow_shops if solver.supports(shop)] or ["makespan"]
        aims = "every objective" if len(objectives) == len(OBJECTIVES) else ", ".join(objectives)
        summary = " ".join((inspect.getdoc(solver) or "").partition("\n\n")[0].split())
        click.echo(f"{name:14} {summary}\n{'':14} Problems: {', '.join(kinds)}; {aims}.")
