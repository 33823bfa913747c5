"""One module for each question: its options, its points, and what they show."""
