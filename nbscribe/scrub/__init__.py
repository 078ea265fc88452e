"""The server's part in scrubbing: the store of kept outputs. The rules are in TypeScript."""
