# Stage: survey.
