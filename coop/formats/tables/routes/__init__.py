"""The layouts of the table that gives the routes and their times."""
