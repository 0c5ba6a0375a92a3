"""What else is known of the ground: borelogs, SPT, cone and MASW, as tables, GEF or AGS."""
