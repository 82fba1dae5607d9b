"""Rebuilds the papers' tables and figures, and the project's own. Each part has `write(study, document)`."""
