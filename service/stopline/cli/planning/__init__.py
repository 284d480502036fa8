"""`stopline plan`, and the text that it prints."""
