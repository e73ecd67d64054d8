"""From the rows and columns of a text file, a spreadsheet or a Parquet table to variables."""
