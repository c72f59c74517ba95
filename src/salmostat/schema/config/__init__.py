"""The strict model of config.yaml. Imports nothing heavy, because every command and job loads it."""
