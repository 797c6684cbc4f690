"""What a call hands back: tables, regions and warnings."""
