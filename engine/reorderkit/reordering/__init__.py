"""The engine's side of the hooks: it feeds plugins, counts for them, and checks their answers."""
