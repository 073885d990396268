"""Plans three orders with a choice of machines, setups and working hours, and prints when each operation starts."""

from datetime import datetime

import coop
from coop import Calendar, Job, Machine, Shop, Step

turn_and_drill = [Step({"Turning": 6}, setup=20, transport=10), Step({"Drill": 2})]  # minutes a piece
jobs = [
    Job("Shaft", turn_and_drill, quantity=40),
    Job("Housing", turn_and_drill, quantity=60),
    Job("Pump", [Step({"Bench": 5})], quantity=40, after=["Shaft", "Housing"], due=datetime(2027, 3, 2, 12, 50)),
]
machines = [Machine("Lathe 1", centre="Turning"), Machine("Lathe 2", centre="Turning"), "Drill", "Bench"]
calendar = Calendar(datetime(2027, 3, 1, 9), {day: ["09:00-17:00"] for day in ("mon", "tue", "wed", "thu", "fri")})
shop = Shop(jobs, machines, calendar=calendar)

result = coop.solve(shop, iterations=1000, seed=1)
for job, machine, start, _ in result.schedule:
    print(f"{calendar.moment(start):%a %H:%M}  {shop.job_names[job]} on {shop.machine_names[machine]}")
