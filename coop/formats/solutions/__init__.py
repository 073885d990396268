"""Reading and checking solutions."""
