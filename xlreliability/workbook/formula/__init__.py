"""Formula text: its tokens, its tree, and its translation for the engine."""
