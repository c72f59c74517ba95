"""The setting of a survey: water chemistry, rainfall and river flow."""
