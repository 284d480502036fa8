"""Speed and memory, each as a ratio within one run. Start them with `make bench`."""
