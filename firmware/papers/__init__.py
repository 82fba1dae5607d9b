"""The three published methods, as in trainer/papers. A board gets an author's folder only if its model needs it."""
