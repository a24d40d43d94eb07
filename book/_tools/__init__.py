"""What turns the book's pages into a site and into notebooks. Run `python -m book._tools`."""
