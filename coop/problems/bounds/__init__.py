"""Lower bounds that take no search. All rest on relaxing the shop to one machine, or to one job."""

from coop.problems.bounds.cost import flow_cost
from coop.problems.bounds.general import general_shop
from coop.problems.bounds.makespan import flow_makespan, job_makespan, job_workload

__all__ = ["flow_cost", "flow_makespan", "general_shop", "job_makespan", "job_workload"]
