"""The local page of `salmostat open`. It writes only the config and the corrections, and holds no rules of its own."""
