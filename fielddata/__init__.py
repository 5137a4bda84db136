"""Read the files of road agencies, and people's spreadsheets."""
