"""Tuning the weights for BLEU, on k-best lists that are merged from round to round."""
