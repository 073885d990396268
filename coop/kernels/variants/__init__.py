"""Flow shops with releases, setups, blocking or several factories. A no-wait shop comes as one machine with setups."""
