"""Adult stock: mark-recapture, eggs, harvest risk and forecasts."""
