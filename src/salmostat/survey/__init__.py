"""Survey design and design-based estimates."""
