"""All of history in one zip of plain files, which needs no database to read. README.txt in it gives the format."""
