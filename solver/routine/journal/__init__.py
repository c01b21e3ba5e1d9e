"""What a business planned and what really happened, day after day."""
