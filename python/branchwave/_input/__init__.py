"""Reading what users give: numbers, points, formulas and callables."""
