"""The local web page of `salmostat open`.

It writes only the config and the corrections, and has no data rules of its own.
"""
