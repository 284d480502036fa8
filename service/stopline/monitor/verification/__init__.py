"""What an admin does to a campaign, and the proof that nothing else was done."""
