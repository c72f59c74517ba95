# Stage: capture.
