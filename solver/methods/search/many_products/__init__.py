"""The search's moves where quantities come from compiled code."""
