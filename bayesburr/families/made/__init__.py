"""Families made from families: a short module for each construction."""
