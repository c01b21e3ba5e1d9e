"""The app's pages, one script to an address."""
