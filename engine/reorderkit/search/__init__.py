"""From a sentence to its best derivations."""
