"""One module per family of commands. Each has `register(app)`, and imports the engine only when called."""
