"""Creates, amends, reads and verifies qualifications, and announces their decisions."""
