"""A speaker's own talk: a Markdown file whose slides are each a chapter with a tour of one step."""
