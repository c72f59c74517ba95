# Stage: adults.
