"""Classes of equations that the oracles solve, each in any `Scenario` and dimension."""
