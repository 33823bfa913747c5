"""Results in sections, and the files made of them. The dashboard shows the same sections."""
