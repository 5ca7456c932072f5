"""What headers, cells and numbers suggest. The guessing acts on it, and the doubts ask about it."""
