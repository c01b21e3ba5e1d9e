"""Show how uploaded files were read, before they join the working tables."""
