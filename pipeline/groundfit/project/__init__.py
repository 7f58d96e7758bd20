"""A project folder: its raw files, its configs, and the ledger of what has been computed."""
