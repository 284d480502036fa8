"""The commands that read files of events: `import`, `imports` and `replay`."""
