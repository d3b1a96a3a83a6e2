"""Classes of equations that the oracles solve, each in any `Setting` and dimension."""
