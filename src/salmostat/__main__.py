"""`python -m salmostat`."""

from salmostat.cli.app import main

main()
