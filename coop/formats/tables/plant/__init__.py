"""The tables beside the routes: orders, machines, changeovers, transport, downtime and working hours."""
