# Stage: context.
