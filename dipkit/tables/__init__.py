"""Reading CSV, TSV and xlsx files as people save them, and writing them back."""
