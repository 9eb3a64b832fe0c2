"""Slow, literal readings of the definitions. They share no code with what they check."""
