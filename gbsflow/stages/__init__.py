"""The stages that turn one dataset's files into claims: read, transform and validate."""
