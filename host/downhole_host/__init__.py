"""The host: from blows and tables to profiles, the dashboard and the report."""
