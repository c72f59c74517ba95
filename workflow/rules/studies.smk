# Stage: studies.
