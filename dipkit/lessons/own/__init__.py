"""The lesson of code that is not dipkit's: its source, what it shows, and the tests it calls."""
