"""The ways in which a problem can be hard. Each kind maps a `Sampler` to a `Solved` problem."""
