"""Plans standing weeks, and the coming days under one."""
