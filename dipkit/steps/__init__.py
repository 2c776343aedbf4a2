"""What every method is made of: steps, decisions, traces, input checks and tied values."""
