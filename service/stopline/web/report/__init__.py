"""The test report: one HTML file with no script and no link, to print and sign."""
