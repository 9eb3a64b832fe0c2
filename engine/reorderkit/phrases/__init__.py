"""Phrase extraction, phrase scores and the phrase table."""
