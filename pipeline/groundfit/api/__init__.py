"""What Python users and the command line call. Loose files take the same path as a project's."""
