"""The built-in models; README.md here gives their source and terms."""
