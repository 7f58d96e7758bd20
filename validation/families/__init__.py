"""One module a family of models.

Each has `SIMULATIONS`, a list of `Simulation`, and `comparisons(public)`, which yields a
`Comparison` for each check against outside data. `public` is None where that data is absent.
"""
