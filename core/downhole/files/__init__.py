"""What every file needs: decoding its text, writing it whole, and SQLite formats."""
