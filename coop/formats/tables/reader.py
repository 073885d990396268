"""Reads a planner's tables, one or several, into one shop."""

from collections.abc import Sequence

from coop.formats.reading import ColumnReading
from coop.formats.shop_data import ShopData
from coop.formats.tables.doubts import doubts
from coop.formats.tables.headings import suggests, with_headings_as_written
from coop.formats.tables.keys import fill_down, job_column, without_summaries
from coop.formats.tables.kinds import Parts, sort_tables
from coop.formats.tables.plant.availability import add_availability, gives_downtime
from coop.formats.tables.plant.changeovers import add_changeovers
from coop.formats.tables.plant.downtime import add_downtime
from coop.formats.tables.plant.fixed_setups import add_fixed_setups
from coop.formats.tables.plant.job_details import add_details
from coop.formats.tables.plant.machine_counts import with_counts_apart
from coop.formats.tables.plant.machines import add_machines, place_names, read_machines
from coop.formats.tables.plant.orders import JobRows, is_stock, job_rows, order_column, with_orders
from coop.formats.tables.plant.precedences import add_precedences
from coop.formats.tables.plant.transport import add_transport
from coop.formats.tables.routes.long_layout import is_long, read_long
from coop.formats.tables.routes.reshaping import as_long
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.routes.shorthand import spell_out_shorthand
from coop.formats.tables.routes.wide_layout import read_wide
from coop.formats.tables.sheets import Contents
from coop.formats.tables.spellings import alike_names
from coop.formats.tables.table import Table
from coop.formats.tables.table_statements import column_statements, split_settings
from coop.formats.tables.time_scale import TimeScale
from coop.formats.tables.timing import time_scale_of
from coop.formats.tables.unsupported import refuse_unused_rules
from coop.formats.tables.usage import check_named_columns, check_named_sheets, column_readings, table_notes


def read_tables(contents: Contents, kind: str | None, format: str | None) -> ShopData:
    given = [(table, list(table.header)) for table in contents.tables]
    parts = sort_tables(contents.tables)
    windows = [table for table in parts.downtime if not gives_downtime(table)]
    check_named_sheets(_by_kind(parts, windows))
    parts.unused += filter(is_stock, parts.orders)
    parts.orders = [table for table in parts.orders if not is_stock(table)]
    reshaped = None if format == "wide" else as_long(parts.routes)
    table = reshaped or parts.routes
    long = format in ("long", "json") or table.unit == "record" or (format != "wide" and is_long(table))
    # Early, as such columns cause other faults. In the wide layout, they may yet be machines.
    refuse_unused_rules([*[table] * long, *parts.orders[:1]], contents.tables)
    (fill_down if long else spell_out_shorthand)(table)
    if parts.orders:
        table, key, parts.orders = with_orders(table, parts.orders)
    else:
        table = without_summaries(table, key := job_column(table, long))
    table, counts = with_counts_apart(table, key, long)
    parts.machines += counts
    calendars, settings = split_settings(contents.calendars)
    scale = time_scale_of(parts, table, None if long else key, calendars)

    plant = read_machines(parts.machines, table)
    if long:
        routes = read_long(table, key, scale, list(place_names(plant)))
    else:
        routes = read_wide(table, key, scale, kind in ("job", "general") or bool(parts.orders), format == "wide")
    if plant:
        add_machines(routes, plant, parts.machines[0])
    parts.routes = routes.table
    _add_the_rest(routes, parts, windows, scale)

    shop, others = routes.shop, parts.beside_routes
    # Version 0.1 read one table, with one unit of time and no dates. A list of machines adds nothing to a plain shop.
    has_more_tables = any(other.used for other in others if other not in parts.machines)
    shop.prefers_makespan &= not (reshaped or has_more_tables or scale.calendar or scale.is_converting)
    if reshaped:
        shop.layout = f"{table.layout}, with machines and times across the columns"
    read_too = [other.layout for other in others if other.used]
    read_too += [sheet.layout for sheet in contents.calendars if scale.calendar]
    if sources := [layout for layout in dict.fromkeys(read_too) if layout not in shop.layout]:
        shop.layout += f"; with {', '.join(sources)}".replace(", sheet ", ", ")
    heading = parts.orders[0].header[order_column(parts.orders[0])] if parts.orders else table.header[key]
    shop.job_noun = "order" if suggests(heading, "order") else "job"
    shop.statements = [*contents.statements, *settings]
    shop.statements += [statement for each in (routes.table, *others) for statement in column_statements(each)]
    shop.notes += table_notes([routes.table, *others]) + list(dict.fromkeys(scale.notes)) + contents.notes
    refuse_unused_rules([table for table in (routes.table, *others) if table.used], contents.tables)
    check_named_columns([routes.table, *others])
    shop.notes += doubts(routes, parts) + alike_names(shop)
    shop.notes = list(map(with_headings_as_written, shop.notes))
    shop.columns = list(column_readings(given, _by_kind(parts, windows)))
    shop.columns += [ColumnReading(sheet.place, "calendar", "", "") for sheet in contents.calendars]
    return shop


def _by_kind(parts: Parts, windows: Sequence[Table]) -> list[tuple[str, Table]]:
    return [("availability" if table in windows else kind, table) for kind, table in parts.by_kind()]


def _add_the_rest(routes: Routes, parts: Parts, windows: Sequence[Table], scale: TimeScale) -> None:
    shop = routes.shop
    lists = [job_rows(table, shop.job_labels, routes.table) for table in parts.orders]
    add_details(routes, lists, scale)
    add_precedences(routes, lists)
    sources = [*lists, JobRows(routes.table, routes.jobs)]
    for table in parts.setups:
        add_fixed_setups(shop, table, sources, scale)
    if parts.changeovers:
        add_changeovers(shop, parts.changeovers, sources, scale)
    for table in parts.transport:
        add_transport(shop, table, scale)
    for table in parts.downtime:
        (add_availability if table in windows else add_downtime)(shop, table, scale)
    shop.calendar = scale.calendar
