"""What every layout of routes yields."""

from typing import NamedTuple

from coop.formats.shop_data import ShopData
from coop.formats.tables.table import Table
from coop.problems.ticks import Integers, Ticks


class Routes(NamedTuple):
    shop: ShopData  # Its times are those for a whole lot.
    table: Table
    jobs: Integers  # by row of the table
    rows: Integers  # by entry of the shop
    piece_times: Ticks | None = None  # by entry. Times the quantity, they add to the shop's times
