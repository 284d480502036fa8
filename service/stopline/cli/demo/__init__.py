"""`stopline demo`, and the simulated test that it runs."""
