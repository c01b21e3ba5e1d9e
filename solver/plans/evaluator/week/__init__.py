"""What a standing week means: the rule that sets each morning's quantities, and the weeks traded by it."""
