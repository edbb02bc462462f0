"""Instrument exports in, labelled datasets out."""
