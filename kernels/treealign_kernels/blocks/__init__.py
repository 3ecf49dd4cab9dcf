"""Blocks: the sum over partial matchings that each message and score needs."""
