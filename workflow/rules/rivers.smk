# Stage: rivers.
