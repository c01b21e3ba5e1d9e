"""Why a scenario has no plan."""
