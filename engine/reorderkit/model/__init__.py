"""A trained system: what it holds, how it is trained, and how it is stored."""
