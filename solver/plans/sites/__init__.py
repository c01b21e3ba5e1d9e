"""Several sites as so many scenarios with one plant, and their plans as one."""
