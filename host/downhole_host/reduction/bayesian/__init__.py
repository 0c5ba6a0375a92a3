"""The default method: every profile that the picks allow, weighed by how well it fits."""
