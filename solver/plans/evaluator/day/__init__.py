"""One trading day, on which everything that follows stock from day to day is built."""
