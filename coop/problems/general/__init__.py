"""The general shop: its description, its arrays, its calendar and its plain evaluator."""
