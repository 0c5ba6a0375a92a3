"""The project file, and what it holds beside the blows: settings and edits."""
