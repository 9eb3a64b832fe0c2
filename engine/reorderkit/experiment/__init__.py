"""Comparing systems on one corpus."""
